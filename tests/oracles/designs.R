# Writes designs.csv and answers.csv, to which tests/test_designs.py holds `compare`.
# Needs vegan and survival. In this folder, run: Rscript designs.R
suppressMessages({library(vegan); library(survival); library(splines)})
set.seed(0)
n <- 24
d <- data.frame(
  two = rep(c("a", "b"), c(9, 15)),
  three = sample(rep(c("a", "b", "c"), c(6, 8, 10))),
  batch = sample(rep(c("p", "q", "r"), 8)),
  sex = sample(rep(c("f", "m"), 12)),
  patient = sample(rep(1:12, 2)),
  age = round(rnorm(n, 60, 10), 1),
  dose = round(rexp(n), 1),
  time = ceiling(rexp(n, 0.2)),
  event = rbinom(n, 1, 0.6)
)
d$visit <- ifelse(duplicated(d$patient), "second", "first")
signal <- 0.45 * (d$two == "b") + 0.3 * (d$three == "c") + 0.5 * (d$batch == "q") + d$age / 30
x <- round(matrix(rnorm(n * 3), n) + signal + 0.2 * d$dose, 3)
write.csv(cbind(d, x = x), "designs.csv", row.names = FALSE)

distances <- sqrt(dist(x))
knots <- quantile(unique(d$age), 0:4 / 4)
d$curve <- ns(d$age, knots = knots[2:4], Boundary.knots = knots[c(1, 5)])
d$risk <- residuals(coxph(Surv(time, event) ~ 1, d, ties = "breslow"))
d$risk_in_batch <- residuals(coxph(Surv(time, event) ~ strata(batch), d, ties = "breslow"))

test <- function(name, formula, blocks = NULL) {
  plan <- how(nperm = 99999)
  if (!is.null(blocks)) setBlocks(plan) <- factor(blocks)
  table <- suppressMessages(adonis2(formula, d, permutations = plan, by = "terms"))
  y <- nrow(table) - 2
  data.frame(
    design = name, sum_of_squares = table$SumOfSqs[y], residual = table$SumOfSqs[y + 1],
    pvalue = table$`Pr(>F)`[y], vegan = as.character(packageVersion("vegan"))
  )
}
write.csv(rbind(
  test("two groups", distances ~ two),
  test("three groups", distances ~ three),
  test("blocks", distances ~ batch + two, d$batch),
  test("paired", distances ~ factor(patient) + visit, d$patient),
  test("covariates", distances ~ curve + sex + three),
  test("number", distances ~ rank(dose)),
  test("survival", distances ~ risk),
  test("survival in blocks", distances ~ batch + risk_in_batch, d$batch)
), "answers.csv", row.names = FALSE)
