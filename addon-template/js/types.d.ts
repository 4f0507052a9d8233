// The types that the files of this folder share. Those files become one scope, so these need no import.

// biome-ignore lint/suspicious/noExplicitAny: what a user gives, or a codec has made of it, is known only at run time
type Value = any;
type AnyFunction = (...values: Value[]) => Value;

type TypedArray = Uint8Array<ArrayBufferLike>;
type TypedArrayClass = Uint8ArrayConstructor;
type References = import("./references.js").References;
type Copy = import("./references.js").Copy;

/** The wire, or a draft of it. `typed` and `tail` are views of its bytes that are kept to be used again. */
interface Writer {
  bytes: Uint8Array<ArrayBuffer>;
  /** Their number, which is quicker to read from here. */
  capacity: number;
  view: DataView;
  typed: TypedArray[];
  tail: Uint8Array;
  tailStart: number;
  used: number;
}

/** The start of a value's path, for messages. A copy stands for its own. */
type Where = string | Copy;

/** Makes a string of the bytes or units that lie there on the wire. */
type Decoder = (start: number, length: number) => string;

interface TextOptions {
  isNullable?: boolean;
  endsAtNul?: boolean;
  room?: number;
}

/** Reads a value, running any getters. `where` names the function and the parameter; the others lead on from there. */
type Check<Checked = Value> = (
  value: Value,
  where: Where,
  index: number | undefined,
  field: string,
  references: References,
) => Checked;

/** Brings one part of an argument up to date. `updated` holds the objects that have taken an element's values. */
type Restore = (holder: Value, key: string | number, before: Value, after: Value, updated: Set<object>) => void;

/** How one type crosses. Only `check` and `restore` may run user code. */
interface Codec<Checked = Value> {
  /** The bytes of its slots. */
  size: number;
  check: Check<Checked>;
  /** `out` is the wire, unless the type is self-contained. */
  put(at: number, value: Checked, out: Writer): void;
  get(at: number): Value;
  restore?: Restore;
}

interface NumberCodec<Checked = Value> extends Codec<Checked> {
  check(value: Value, where: Where, index?: number, field?: string): Checked;
  /** In a typed array it is a bigint. */
  isWidened?: boolean;
}

interface StructCodec extends Codec {
  fields: string[];
  update: ContentCodec["update"];
}

/** For what a box may hold, which is made before it is read, and changed in place. */
interface ContentCodec<Checked = Value> extends Codec<Checked> {
  create(): object;
  fill(target: Value, at: number): void;
  update(before: Checked, after: Value, updated: Set<object>): void;
}

interface CheckedCollection {
  $source: Value;
  entries: unknown[][];
  keys: unknown[];
  values: unknown[];
}

/** How the elements of a copy cross. `number` is its index in the module's C. */
interface Kind<Items = Value> {
  number: number;
  /** That of the typed array that holds such elements. */
  name?: string;
  read(source: Value, where: Where, references: References): Items;
  /** Gives where they start. */
  put(items: Items): number;
  /** Does both for a copy that will not go back, where the elements are self-contained. */
  draft?(copy: Copy, out: Writer): void;
  get(start: number, length: number): Value;
  restore(source: Value, before: Items, after: Value, updated: Set<object>): void;
}

interface ElementLoops {
  mayNest: boolean;
  fill(items: unknown[], start: number): void;
  draft?(source: unknown[], length: number, where: Where, start: number, out: Writer): void;
}

/** Something that a call takes by reference. `word` stands for it in a slot. */
interface Reference {
  $source: Value;
  word: number;
  type: number;
}

interface View extends Reference {
  mode: number;
}

interface Held extends Reference {
  handle: import("./handles.js").Handle;
}

interface FunctionType {
  parameters: Codec[];
  result?: Codec;
}

/** A JavaScript function that native code may call. */
interface Callback {
  $source: AnyFunction;
  type: FunctionType;
  where: string;
  mode: number;
  id: number;
}

interface Message {
  operation: number;
  parameters: { where: string; field?: string; codec: Codec; mode: number }[];
  /** Where its slots end. */
  end: number;
}

interface Signature extends Message {
  name: string;
  result?: Pick<Codec, "get">;
  isStateful: boolean;
  /** Whether text in its result may lie within an argument. */
  mayGiveSlices?: boolean;
  /** The `file:line` of its definition. */
  at: string;
}

interface HandleType {
  name: string;
  /** The fields that can cross. */
  readable: string[];
  isCyclic?: boolean;
  isOpaque?: boolean;
  isFunction?: boolean;
}

interface HandleSlot {
  id: number;
  isHeavy: boolean;
  address: number;
}

/** An object's latest handle, and the route by which it was first reached. */
interface Visit {
  handle: Value;
  from: Visit | undefined;
  field: number;
  slot: number;
}

interface Limits {
  timeout: number;
  signal: AbortSignal | undefined;
}

/** True after a fault. Otherwise nothing, or the text that was asked for. */
type Outcome = true | string | undefined;

/** Hears of an event, by the numbers of `zpy_event`, and tells whether that threw. */
type Listener = (event: number, detail: Value) => boolean;

/** What both hosts have: `host.cc` and `wasm.js`. */
interface Host {
  open(listener: Listener, capturesOutput: boolean): void;
  attach(wire: ArrayBuffer): void;
  run(): Outcome;
  runUnguarded(): Outcome;
  runWithArray(array: TypedArray): Outcome;
  runWithArrays(...arrays: TypedArray[]): Outcome;
  runWithList(arrays: TypedArray[]): Outcome;
  start(
    message: Uint8Array,
    arrays: TypedArray[],
    done: (reply?: ArrayBuffer, hasFaulted?: boolean) => void,
    timeout: number,
    ticket: number,
  ): void;
  within(action: () => void, timeout: number, ticket: number): void;
  /** Gives true for a call that has not started, and now never will. */
  stop(ticket: number): boolean | void;
}

interface NativeHost extends Host {
  isWebAssembly?: undefined;
  fetchAndRun(text: string): Outcome;
  /** The same, but leaves alone a call that has started. */
  withdraw(ticket: number): boolean;
  stopBackground(): void;
  holdWeakly(id: number, object?: object): void;
  isCollected(id: number): boolean;
}

interface WebAssemblyHost extends Host {
  isWebAssembly: true;
}

/** A typed array that has been copied into WebAssembly's memory, where it takes `size` bytes from `start`. */
interface BorrowedArray {
  array: TypedArray;
  length: number;
  start: number;
  size: number;
  /** What a shared one held, since other threads may write to it meanwhile. */
  before?: TypedArray;
}

/** What `wasm/host.c` exports. */
type WebAssemblyExports = {
  memory: WebAssembly.Memory;
  _initialize(): void;
  open(): number;
  wire(bytes: number): number;
  allocate(bytes: number): number;
  release(address: number): void;
  run(used: number, views: number, viewCount: number): number;
  enter(run: number, call: number): void;
  raise(isStackOverflow: boolean): void;
  watch(isWatched: boolean): void;
  heapBytes(): number;
  mend(depth: number): void;
  emptyStack(): void;
};

/** The code that loads a module defines it. */
declare const $addon: NativeHost | WebAssemblyHost;
