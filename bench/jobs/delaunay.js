import assert from "node:assert/strict";
import Delaunator from "delaunator";
import { randomFractions } from "../duel.js";

const xy = randomFractions(2 * 20_000);

/** Whatever their order, and whichever way round each goes. */
const trianglesOf = (corners) =>
  Array.from({ length: corners.length / 3 }, (_, at) =>
    corners
      .slice(3 * at, 3 * at + 3)
      .sort()
      .join(),
  ).sort();

export default ({ triangulate }) => [
  {
    title: "Delaunay triangulation of 20,000 points",
    rival: "delaunator",
    limit: 0.56,
    cause: "Half of the time goes on flipping edges, whose tests are as hard to predict in Zippy as in JavaScript.",
    ours: () => triangulate(xy),
    theirs: () => new Delaunator(xy).triangles,
    check: (ours, theirs) => assert.deepEqual(trianglesOf(ours), trianglesOf(theirs)),
  },
];
