// Answers from simulated losses, with the error that is due to their number.
#ifndef TAILRISK_RISK_QUESTIONS_SIMULATED_H
#define TAILRISK_RISK_QUESTIONS_SIMULATED_H

#include "risk/questions/question.h"

namespace tailrisk {

// A row for each question about a loss: the estimate and its standard error. NaN throughout if a
// loss is not finite.
Matrix simulated_answers(Array losses, const std::vector<Question>& questions);

}  // namespace tailrisk

#endif
