// The riverside check, for when there is no signal. A test holds its figures and its words to
// those of estimation/answers/riverside.py, where the methods are described.
"use strict";

const Riverside = (() => {
  const CLASSES = { 1: [0.05, 1.2], 2: [0.1, 1.5], 3: [0.2, 2] };
  const SUMMED = 4096; // numbers of missed fish that are taken one by one
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const range = (length) => [...Array(length).keys()];

  function carleStrub(k, total, weighted) {
    const [K, T, X] = [k, total, weighted].map(BigInt);
    const pastThePeak = (n) => {
      let [above, below] = [n + 1n, n - T + 1n];
      for (let j = 0n; j < K; j++) [above, below] = [above * (K * n - X - T + 1n + j), below * (K * n - X + 2n + j)];
      return above <= below;
    };
    let [low, high] = [T - 1n, T];
    while (!pastThePeak(high)) [low, high] = [high, 2n * high];
    while (high - low > 1n) {
      const middle = (low + high) / 2n;
      if (pastThePeak(middle)) high = middle;
      else low = middle;
    }
    return Number(high);
  }

  function variation(n, p, k) {
    const caught = (passes) => p * sum(range(passes).map((j) => (1 - p) ** j));
    const spread = sum(range(k - 1).map((j) => (j + 1) * (1 - p) ** j * caught(k - 1 - j) ** 2));
    return Math.sqrt((caught(k) * (1 - p) ** k) / (p * p * spread) / n);
  }

  // ln Γ(x + steps) − ln Γ(x), by Stirling's series once x is large enough.
  function logRising(x, steps) {
    if (x < 30) return logRising(x + 1, steps) - Math.log1p(steps / x);
    const end = x + steps;
    return (x - 0.5) * Math.log1p(steps / x) + steps * (Math.log(end) - 1) + (1 / end - 1 / x) / 12 - (1 / end ** 3 - 1 / x ** 3) / 360;
  }

  function limits(k, total, weighted) {
    const logMass = (missed) => logRising(missed + 1, total - 1) - logRising(1 + k * (total + missed) - weighted - total, total + 1);
    const edges = [];
    for (let missed = 0; missed < 1e22; missed += missed < SUMMED ? 1 : Math.ceil(missed / (missed < 1e7 ? 2000 : 300))) edges.push(missed);
    const logs = edges.slice(1).map((next, i) => logMass((edges[i] + next - 1) / 2) + Math.log(next - edges[i]));
    const peak = logs.reduce((a, b) => Math.max(a, b));
    let running = 0;
    const cumulative = logs.map((value) => (running += Math.exp(value - peak)));
    return [0.025, 0.975].map((level) => total + edges[cumulative.findIndex((value) => value >= level * running)]);
  }

  // The upper tail of χ², from the series for the incomplete gamma function.
  function chanceAbove(statistic, freedom) {
    if (statistic > 200) return 0;
    const [a, x] = [freedom / 2, statistic / 2];
    const logGamma = logRising(1, a);
    let [term, series] = [1, 1];
    for (let n = 1; term > 1e-16 * series; n++) series += term *= x / (a + n);
    return Math.max(1 - series * Math.exp(a * Math.log(x) - x - logGamma), 0);
  }

  const classOf = (value) => [1, 2, 3].find((rank) => value <= CLASSES[rank][0]) ?? null;

  function figuresOf(catches) {
    const [k, total] = [catches.length, sum(catches)];
    const weighted = sum(catches.map((count, i) => (k - 1 - i) * count));
    if (!total) return { status: "none_caught", estimate: 0 };
    const n = carleStrub(k, total, weighted);
    const p = total / (k * n - weighted);
    const [lower, upper] = limits(k, total, weighted);
    const figures = { status: "no_depletion", estimate: n, lower, upper, capture_probability: p };
    if (2 * weighted <= (k - 1) * total) return figures;
    const expected = range(k).map((i) => n * p * (1 - p) ** i);
    const chiSquare = sum(catches.map((count, i) => (expected[i] ? (count - expected[i]) ** 2 / expected[i] : 0)));
    const [now, next] = [variation(n, p, k), variation(n, p, k + 1)];
    return {
      ...figures,
      status: "ok",
      chi_square: chiSquare,
      chi_square_p: k > 2 ? chanceAbove(chiSquare, k - 2) : null,
      coefficient_of_variation: now,
      precision_class: classOf(now),
      next_coefficient_of_variation: next,
      next_precision_class: classOf(next),
    };
  }

  function check(catches, targetClass = 2) {
    const total = sum(catches);
    const answer = catches.length > 1 ? figuresOf(catches) : { status: total ? "minimum" : "none_caught" };
    const [most, factor] = CLASSES[targetClass];
    const error = `The standard error is ${(100 * answer.coefficient_of_variation).toFixed(1)}% of the estimate`;
    const target = `class ${targetClass} (${Math.round(100 * most)}%)`;
    const poorFit = (answer.chi_square_p ?? 1) < 0.05;
    const failure = [
      [catches.length < 2, "One pass cannot show how many fish were missed."],
      [answer.status !== "ok", "The catches have not fallen, so they do not show how many are left."],
      [poorFit, "The catches did not fall evenly (χ² test), so the estimate is in doubt."],
      [answer.coefficient_of_variation > most, `${error}, which falls short of ${target}.`],
      [answer.upper > factor * answer.estimate, `Too few fish were caught to trust the standard error: there could be over ${factor} times the estimate.`],
    ].find(([fails]) => fails)?.[1];
    const fishedOut = failure && catches.length > 1 && sum(catches.slice(-2)) <= total / 100;
    const enough = fishedOut || !failure;
    const cautions = [
      [poorFit, "The catches did not fall evenly (χ² test), so efficiency may have changed between passes."],
      [poorFit && enough, "If the gear failed, mend it and fish again."],
      [answer.estimate > 0 && answer.estimate < 50, "Under 50 fish: the standard error is doubtful. Bohlin advises a known catchability."],
      [total && catches[0] < 25, "A first catch under 25 is too small to give its own catchability."],
      [answer.capture_probability < 0.5, "A pass catches under half the fish: Bohlin advises more than three passes."],
      [catches.length === 2 && answer.estimate >= 50 && answer.estimate < 200, "With two passes and under 200 fish, the standard error is doubtful."],
    ].filter(([applies]) => applies).map(([, text]) => text);
    const reason = fishedOut ? "The last two passes caught next to nothing: another would add little." : (failure ?? `${error}, which meets ${target}.`);
    return { ...answer, verdict: enough ? "enough" : "fish_again", reason, cautions };
  }

  // Null unless the texts are whole numbers, with blanks only at the end.
  function catchesIn(texts) {
    const typed = texts.map((text) => text.trim());
    while (typed.at(-1) === "") typed.pop();
    return typed.length && typed.every((text) => /^\d+$/.test(text) && text <= 1e6) ? typed.map(Number) : null;
  }

  function card(catches, targetClass, name) {
    const answer = check(catches, targetClass);
    const verdict = answer.verdict === "enough" ? "Enough" : "Fish again";
    const whole = (value) => value.toLocaleString("en-GB");
    const next = `One more pass would make the error ${(100 * answer.next_coefficient_of_variation).toFixed(1)}%.`;
    const figures = answer.status === "ok" ? `Carle-Strub gives ${whole(answer.estimate)} fish (${whole(answer.lower)} to ${whole(answer.upper)}). ${next}` : `At least ${whole(sum(catches))} fish.`;
    const heading = name ? element("strong", {}, `${name}: ${verdict.toLowerCase()}`) : element("h2", {}, verdict);
    return element("div", { className: `call ${answer.verdict}` }, heading, element("p", {}, answer.reason), element("small", {}, [figures, ...answer.cautions].join(" ")));
  }

  return { check, catchesIn, card };
})();
