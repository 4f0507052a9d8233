// What the language's forms cost at run time, against the same work done without them.
import koffi from "koffi";
import { duel, randomFractions } from "./duel.js";
import { buildBaseline, report } from "./measure.js";
import { importZippy } from "./zippy.js";

// These should be ties, so the goal leaves room only for noise and for where the code happens to lie.
const TIE = 1.1;

const zippy = await importZippy("forms/forms.zpy");
const inC = koffi.load(buildBaseline("forms/forms.c"));
const ackermannInC = inC.func("int ackermann(int, int)");
const interpretInC = inC.func("int interpret(const uint8_t *, int, int)");

const fractions = randomFractions(10_000);
const integers = Int32Array.from(fractions, (fraction) => fraction * 1000);
const codes = Uint8Array.from(fractions.subarray(0, 500), (fraction) => fraction * 8);

const repeated = (count, call) => () => {
  let total = 0;
  for (let round = 0; round < count; round++) total += call();
  return total;
};

const rows = [
  [
    "`each`, summing squares",
    repeated(10_000, () => zippy.sumeach(integers)),
    "a counted `for`",
    repeated(10_000, () => zippy.sumfor(integers)),
  ],
  [
    "`match`, in an interpreter",
    () => zippy.interpret(codes, 10_000),
    "a `switch` in C",
    () => interpretInC(codes, codes.length, 10_000),
  ],
  [
    "A generic search, given a lambda",
    repeated(500, () => zippy.nearestgeneric(fractions, 0.5)),
    "one written for its type",
    repeated(500, () => zippy.nearest(fractions, 0.5)),
  ],
  [
    "Ackermann's function, with its stack checked",
    () => zippy.ackermann(3, 9),
    "C, unchecked",
    () => ackermannInC(3, 9),
  ],
].map(([title, ours, baseline, theirs]) => ({ title, baseline, limit: TIE, times: duel(ours, theirs) }));

const CALLS = 200;
const trying = duel(
  repeated(CALLS, () => zippy.sumtrying(integers)),
  repeated(CALLS, () => zippy.sumplainly(integers)),
  1e6 / (CALLS * integers.length),
);

report({ rows, trying });
