// Every read of a pointer makes a new handle, so code that walks a ring of them would never see that it had come
// round. While such code runs, which is until the next microtask, an object that it reaches by a second route keeps
// the handle that it has. The first routes form a tree, so every cycle holds a second one.

/**
 * By type and by address. An entry's handle keeps the address from being used again.
 * @type {Map<object, Map<number, Visit>>}
 */
const visits = new Map();

/** @type {(type: object) => Map<number, Visit>} */
function visitsOf(type) {
  if (visits.size === 0) Promise.resolve().then(() => visits.clear());
  const byAddress = visits.get(type) ?? new Map();
  if (byAddress.size === 0) visits.set(type, byAddress);
  return byAddress;
}

/**
 * The field that is being read, if its handles are followed.
 * @type {{ from: Visit | undefined, field: number }}
 */
export const route = { from: undefined, field: 0 };

/**
 * The object's visit. If this is its first, it was reached by the route that is being read, at this slot.
 * @type {(type: object, address: number, slot: number) => Visit}
 */
export function visit(type, address, slot) {
  const byAddress = visitsOf(type);
  const known = byAddress.get(address);
  if (known) return known;
  const first = { handle: undefined, from: route.from, field: route.field, slot };
  byAddress.set(address, first);
  return first;
}

/** @type {(visit: Visit, slot: number) => boolean} */
export const isFirstRoute = ({ from, field, slot }, at) => from === route.from && field === route.field && slot === at;

/** @type {(type: object, address: number, handle: object) => void} */
export function forgetVisit(type, address, handle) {
  const byAddress = visits.get(type);
  if (byAddress?.get(address)?.handle === handle) byAddress.delete(address);
}
