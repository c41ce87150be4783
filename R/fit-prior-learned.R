# A prior for the shape that is learned from other books.

# The field `learned` of a prior: its `mean` and `sd`, the `spread` of the true shapes, and the
# `books`. Each of those has its `book_key()`, and the `prior_mean` and `prior_sd` that the others
# give it. The prior of a fit to one of them adds that one's name as `own`.
learn_from <- function(fits) {
  if (!is_plain_list(fits) || length(fits) < 2 || length(fits) > 1000) {
    stop_argument("from", "\"claims\" or a list of 2 to 1,000 fits", fits)
  }
  names <- fit_names(fits, "book")
  progress <- progress_bar("Books")
  found <- Map(fits, names, seq_along(fits), f = function(fit, name, i) {
    progress((i - 1) / length(fits))
    of_line(name, book_evidence(fit), "Book")
  })
  column <- function(name) vapply(found, `[[`, 0, name, USE.NAMES = FALSE)
  check_separate_books(column("key"), names)
  priors <- core_learn_priors(lapply(unname(found), `[[`, "likelihood"))
  list(
    mean = priors[1, 1], sd = priors[1, 2], spread = priors[1, 3],
    books = data.frame(
      book = names, k = column("k"), shape = column("shape"), error = column("error"),
      prior_mean = priors[-1, 1], prior_sd = priors[-1, 2], key = column("key")
    )
  )
}

# Under a flat prior, the posterior of the shape is its likelihood.
book_evidence <- function(fit) {
  fit <- check_can(fit, "shape_prior", "from")
  flat <- under_flat_prior(model_of(fit)$pieces(fit)$tail)
  if (tail_shape(flat) + standard_errors(flat)[1] > 2.9) {
    warn_tailrisk(
      "prior", "Its shape may well be above 3, and only shapes up to 3 are learned from.",
      "Fit it at a lower threshold, or leave it out."
    )
  }
  list(
    likelihood = core_shape_likelihood(coefficient_spec(flat)), k = nobs(flat),
    shape = tail_shape(flat), error = standard_errors(flat)[1], key = book_key(flat$series)
  )
}

no_single_shape <- function(fit) {
  if (is.null(tail_shape(fit)) || !is.null(fit$fixed_shape)) {
    refusal(
      "argument", "A prior is learned from fits that each estimate one shape.",
      "Fit each group by itself, and leave out `shape`."
    )
  }
}

# A number that tells books apart, whatever their unit and however many small losses they list. It
# depends on the ten largest amounts, and for rounded losses on how often each occurs.
book_key <- function(series) {
  runs <- rle(core_descending(series$value))
  top <- seq_len(min(length(runs$values), 10))
  sum((runs$values[top] / max(abs(runs$values[top])) + log(runs$lengths[top])) * sqrt(top))
}

is_same_key <- function(keys, key) abs(keys - key) < 1e-10

check_separate_books <- function(keys, names) {
  for (key in keys) {
    same <- is_same_key(keys, key)
    if (sum(same) > 1) {
      stop_tailrisk(
        "argument", sprintf("The fits %s are to the same losses.", list_names(names[same])),
        "Give one fit for each book, or it would count as several that agree."
      )
    }
  }
}

# The prior for a fit to this series, which must not count the series' own losses.
without_own_book <- function(prior, series) {
  books <- prior[["learned"]]$books
  own <- if (!is.null(books)) which(is_same_key(books$key, book_key(series)))
  if (length(own) == 0) return(prior)
  prior[c("mean", "sd")] <- list(books$prior_mean[own], books$prior_sd[own])
  prior$learned$own <- books$book[own]
  prior
}

# Undoes without_own_book(). A prior whose mean or sd the user has changed is no longer a
# learned one.
with_all_books <- function(prior) {
  learned <- prior[["learned"]]
  if (is.null(learned)) return(prior)
  own <- learned$books[learned$books$book %in% learned$own, ]
  given <- if (nrow(own) > 0) c(own$prior_mean, own$prior_sd) else c(learned$mean, learned$sd)
  if (!identical(c(prior$mean, prior$sd), given)) return(replace(prior, "learned", NULL))
  prior[c("mean", "sd")] <- learned[c("mean", "sd")]
  prior$learned$own <- NULL
  prior
}

describe_learned <- function(prior) {
  learned <- prior[["learned"]]
  if (is.null(learned)) return(NULL)
  count <- count_of(
    nrow(learned$books) - length(learned$own), if (is.null(learned$own)) "book" else "other book"
  )
  paste0(
    "The prior was learned from ", count,
    if (identical(learned$books, claims_preset$books)) " of non-life claims",
    if (!is.null(learned$own)) sprintf(", leaving out this one, %s", quoted(learned$own)), "."
  )
}

print_learned <- function(prior) {
  learned <- prior$learned
  books <- learned$books[c("book", "k", "shape", "error")]
  books[c("shape", "error")] <- round(books[c("shape", "error")], 2)
  names(books)[4] <- "std. error"
  # The variance of an estimate from k exceedances is about (1 + shape)^2 / k.
  sizes <- c(25, 100, 400)
  weights <- 1 / (1 + (1 + prior$mean)^2 / sizes / prior_variance(prior))
  cat_lines("")
  print(new_table(books, NULL, "The shape of each book, by its own data under a flat prior"))
  cat_lines("")
  cat_paragraphs(c(
    describe_learned(prior),
    sprintf(
      paste(
        "Beyond their sampling error, the true shapes differ by an sd of about %.2f. The prior's",
        "sd also allows for the uncertainty of that spread and of their mean."
      ),
      learned$spread
    ),
    sprintf(
      "Your own data will have a weight of about %s.",
      toString(sprintf("%.0f%% with %s", 100 * weights, paste0(sizes, c(" exceedances", "", ""))))
    )
  ))
}
