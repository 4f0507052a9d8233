import { derivative, evaluate, tabulate, variables } from "./calculator.zpy";

const number = (value) => ({ kind: "number", value });
const variable = (name) => ({ kind: "variable", name });
const binary = (operator, left, right) => ({ kind: "binary", operator, left, right });
const call = (name, ...inputs) => ({ kind: "call", name, inputs });

// sin(2x) / x
const formula = binary("divide", call("sin", binary("multiply", number(2), variable("x"))), variable("x"));
const values = new Map([["x", 1]]);

console.log("Variables:", variables(formula));
console.log("At 1:", evaluate(formula, values).toFixed(4));
console.log("Its slope there:", evaluate(derivative(formula, "x"), values).toFixed(4));
for (const outcome of tabulate(formula, "x", [-0.5, 0, 2]))
  console.log(outcome.kind === "value" ? outcome.value.toFixed(4) : `No value: ${outcome.reason}`);
