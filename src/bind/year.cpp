#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "bind/claims.h"
#include "risk/totals/year_questions.h"

using namespace tailrisk;

namespace {

// From the R function programme_spec().
Programme read_programme(const Rcpp::List& treaties) {
  Programme programme;
  for (SEXP each : treaties) {
    const Rcpp::List terms(each);
    Treaty treaty{field<double>(terms, "attachment"), field<double>(terms, "limit"),
                  field<double>(terms, "aggregate_deductible"),
                  field<double>(terms, "aggregate_limit"), field<double>(terms, "share")};
    treaty.reinstate_at(field<std::vector<double>>(terms, "reinstatement_rate"));
    treaty.premium = number_in(terms, "premium").value_or(0);
    treaty.lines = numbers_in(terms, "covers") > 0;
    treaty.stage = field<int>(terms, "stage");
    programme.push_back(std::move(treaty));
  }
  return programme;
}

std::vector<PayoutShare> read_policy(const Rcpp::List& policy) {
  const Array deductible = numbers_in(policy, "deductible");
  const Array limit = numbers_in(policy, "limit");
  const Array weight = numbers_in(policy, "weight");
  std::vector<PayoutShare> shares;
  for (Index i = 0; i < weight.size(); ++i) {
    shares.push_back({Payout::ceded({deductible[i], limit[i], 1}), weight[i]});
  }
  return shares;
}

// From the R function account_spec().
Account read_account(const Rcpp::List& spec) {
  Account account;
  for (SEXP policy : field<Rcpp::List>(spec, "policies")) {
    account.policies.push_back(read_policy(policy));
  }
  account.programme = read_programme(spec["programme"]);
  if (has_field(spec, "layer")) {
    account = account.of_layer(field<int>(spec, "layer"));
  } else if (flag_in(spec, "ceded")) {
    account.view = Account::View::kCeded;
  }
  account.largest = flag_in(spec, "largest");
  account.split = flag_in(spec, "split");
  if (has_field(spec, "correlation")) {
    account.correlation = matrix_view(spec["correlation"]);
    account.df = field<double>(spec, "df");
  }
  account.years = number_in(spec, "years").value_or(1);
  return account;
}

// From the R function annual_spec().
std::unique_ptr<AnnualModel> read_year(const Rcpp::List& spec) {
  YearMethod method(read_account(spec["account"]));
  const Account& account = method.account();
  const Reduction summed = method.nearest_reduction();
  AnnualModel::Lines lines;
  for (SEXP line : field<Rcpp::List>(spec, "lines")) {
    const std::size_t j = lines.size();
    lines.push_back(read_line(
        line, [terms = followed_by(account.policies.at(j), summed.each_claim[j])](double loss) {
          return mean_payout(terms, loss);
        }));
  }
  const Resampling plan =
      has_field(spec, "simulation") ? read_resampling(spec["simulation"]) : Resampling{};
  return std::make_unique<AnnualModel>(std::move(lines), std::move(method),
                                       YearPlan{plan.reps, plan.seed});
}

// The model that answers, which is the year or owns it.
struct ReadyYear {
  const AnnualModel* year;
  std::unique_ptr<Model> model;
};

ReadyYear read_ready_year(const Rcpp::List& spec) {
  std::unique_ptr<AnnualModel> model = read_year(spec);
  const AnnualModel* year = model.get();
  const Execution execution = read_execution(spec["execution"]);
  if (flag_in(spec, "predictive")) {
    return {year, AnnualModel::predictive(std::move(model), numbers_in(spec, "largest_shapes"),
                                          execution)};
  }
  has_field(spec, "largest_shapes") ? model->integrate(execution) : model->prepare(execution);
  return {year, std::move(model)};
}

// The answers. If they are simulated, attributes have their `mc_error` and the number of `years`.
Rcpp::NumericMatrix to_r_answers(const ReadyYear& ready, const std::vector<YearQuestion>& questions,
                                 const IntervalOptions& options, const Rcpp::List& execution) {
  const Matrix table =
      year_answers(*ready.model, *ready.year, questions, options, read_execution(execution));
  Rcpp::NumericMatrix answers = to_r_matrix(table.leftCols(3));
  if (ready.year->is_simulated()) {
    answers.attr("mc_error") = to_r_vector(table.col(3).array());
    answers.attr("years") = static_cast<double>(ready.year->simulated().years);
  }
  return answers;
}

}  // namespace

std::unique_ptr<Model> tailrisk::read_annual(const Rcpp::List& spec) {
  return read_ready_year(spec).model;
}

// Whether the account is `simulated`, its `bound`, and for each line whether it is `unlimited` and
// the least `large` loss: one that a simulation must draw by itself.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_account_traits(const Rcpp::List& spec) {
  const YearMethod method(read_account(spec));
  const Account& account = method.account();
  Rcpp::LogicalVector unlimited(account.lines());
  Rcpp::NumericVector large(account.lines());
  for (Index line = 0; line < account.lines(); ++line) {
    unlimited[line] = static_cast<int>(method.is_unlimited(line));
    large[line] = last_loss(account.policies[line], account.small_claim(line));
  }
  return Rcpp::List::create(Rcpp::Named("simulated") = method.simulates(),
                            Rcpp::Named("bound") = method.bound(),
                            Rcpp::Named("unlimited") = unlimited, Rcpp::Named("large") = large);
}

// If the account is split, a row for each question and line follows those of the questions, and the
// attribute `standalone` has the lines' own figures.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_year_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                     const Rcpp::List& options, const Rcpp::List& execution) {
  const ReadyYear ready = read_ready_year(spec);
  const Account& account = ready.year->method().account();
  const std::vector<Question> posed = read_questions(questions);
  std::vector<YearQuestion> asked;
  std::vector<YearQuestion> alone;
  asked.reserve(posed.size());
  for (const Question& question : posed) {
    asked.push_back(amount_question(*ready.year, question));
  }
  for (const Question& question : posed) {
    for (Index line = 0; account.split && line < account.lines(); ++line) {
      asked.push_back(part_question(question, line));
      alone.push_back(standalone_question(question, line));
    }
  }
  Rcpp::NumericMatrix answers =
      to_r_answers(ready, asked, read_interval_options(options), execution);
  if (account.split) {
    answers.attr("standalone") = to_r_vector(
        year_answers(*ready.model, *ready.year, alone, {}, read_execution(execution)).col(0));
  }
  return answers;
}

// The spec's account is the sum over a treaty's layer. `asked` has the `quantity`, and the
// `sd_loading` and `expenses` of a price.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_price_treaty(const Rcpp::List& spec, const Rcpp::List& asked,
                                      const Rcpp::List& options, const Rcpp::List& execution) {
  const ReadyYear ready = read_ready_year(spec);
  const Account& account = ready.year->method().account();
  const Loading loading{number_in(asked, "sd_loading").value_or(0),
                        number_in(asked, "expenses").value_or(0)};
  std::vector<YearQuestion> questions;
  for (const std::string& quantity : field<std::vector<std::string>>(asked, "quantity")) {
    questions.push_back(treaty_question(account.programme[account.layer], quantity, loading));
  }
  return to_r_answers(ready, questions, read_interval_options(options), execution);
}

// As year_table(), with rows `by` "total", "line" or "claim".
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_year_table(const Rcpp::List& spec, const Rcpp::List& options,
                                    const std::string& by) {
  const Resampling plan = read_resampling(options);
  const std::unique_ptr<AnnualModel> year = read_year(spec);
  const TableRows rows =
      by == "total" ? TableRows::kTotal : (by == "line" ? TableRows::kLine : TableRows::kClaim);
  return to_r_matrix(year_table(year->method().account(),
                                year->table_lines(has_field(spec, "largest_shapes")), rows,
                                {plan.reps, plan.seed}, read_execution(spec["execution"])));
}

// What the layer of each treaty takes of each claim, before aggregate terms and share. The `claims`
// have an `amount`, a `line` from 1 on, and the `count` of claims that each stands for. They come
// in their order within each `year`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_layer_amounts(const Rcpp::List& claims, const Rcpp::List& treaties) {
  const Array amount = numbers_in(claims, "amount");
  const Array line = numbers_in(claims, "line");
  const Array year = numbers_in(claims, "year");
  const Array count = numbers_in(claims, "count");
  const Programme programme = read_programme(treaties);
  Cession cession(programme, programme.at(0).lines.size());
  Matrix taken(amount.size(), programme.size());
  for (Index i = 0; i < amount.size(); ++i) {
    if (i > 0 && year[i] != year[i - 1]) {
      cession.start_year();
    }
    const Array before = cession.layer_sums();
    cession.claim(static_cast<Index>(line[i]) - 1, amount[i], count[i]);
    taken.row(i) = (cession.layer_sums() - before) / count[i];
  }
  return to_r_matrix(taken);
}

// What a treaty pays of each year's sum over its layer.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_yearly_payment(const Rcpp::NumericVector& sums, const Rcpp::List& treaty) {
  const Treaty terms = read_programme(Rcpp::List::create(treaty)).at(0);
  return to_r_vector(view(sums).unaryExpr(Payout::ceded(terms.each_year())));
}
