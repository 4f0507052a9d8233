/** Sources that use one form `n` times, or `n` deep, each with about ten times as many as a large program has. */

export const many = (count, part) => Array.from({ length: count }, (_, index) => part(index)).join(" ");
const nested = (depth, open, inner, close = ")") => `${many(depth, open)} ${inner}${close.repeat(depth)}`;
const arms = (n, pattern) => many(n, (at) => `(${pattern(at)} (return ${at}))`);
const inFunction = (body) => `(defun f int x:int xs:int[] s:char[] (let total 0) ${body} (return total))`;

export const LARGE_FORMS = {
  "variants with no fields": [
    5000,
    (n) => `(enum E ${many(n, (at) => `v${at}`)}) (defun f int e:E (match e ${arms(n, (at) => `v${at}`)}))`,
  ],
  "variants with fields": [
    2000,
    (n) => `(enum E ${many(n, (at) => `(v${at} a:int b:char[])`)})
      (defun f int e:E (match e ${arms(n, (at) => `(v${at} a _)`)})) (defun g E e:E (return (? (= e e) e (E.v0 1 ""))))`,
  ],
  "fields of a variant": [
    1000,
    (n) => `(enum E (v ${many(n, (at) => `a${at}:int`)}))
      (defun f E e:E (match e ((v ${many(n, (at) => `a${at}`)}) (return (E.v ${many(n, (at) => `a${at}`)})))))`,
  ],
  "fields of a struct literal": [
    1000,
    (n) => `(struct S ${many(n, (at) => `(let a${at} "a")`)}) (defun f S* s:char[] (return (new S ${"s ".repeat(n)})))`,
  ],
  "enums in one another": [
    100,
    (n) =>
      `(enum E0 a) ${many(n, (at) => `(enum E${at + 1} (a x:E${at}) (b y:E${at}))`)} (defun f bool es:E${n}[] (return (= es[0] es[1])))`,
  ],
  "arms of integers": [10_000, (n) => inFunction(`(match x ${arms(n, String)})`)],
  "arms of text": [5000, (n) => inFunction(`(match s ${arms(n, (at) => `"${at}"`)})`)],
  "integers in one pattern": [10_000, (n) => inFunction(`(match x ((or ${many(n, String)}) (return 1)))`)],
  "texts in one pattern": [5000, (n) => inFunction(`(match s ((or ${many(n, (at) => `"${at}"`)}) (return 1)))`)],
  "instances of a function": [
    2000,
    (n) => `(export f) (defun size<T> int (return (sizeof T))) ${many(n, (at) => `(struct S${at} (def a:int))`)}
      ${inFunction(many(n, (at) => `(+= total (size<S${at}>))`))}`,
  ],
  "instances of a map": [
    100,
    (n) => `(import collections) (export f) ${many(n, (at) => `(struct S${at} (def a:int))`)}
      ${inFunction(many(n, (at) => `(def m${at}:Map<S${at},int>) (m${at}.set (S${at} x) x)`))}`,
  ],
  "lambdas for a generic": [
    1000,
    (n) => `(defun apply int x:int f:function (return (f x)))
      ${inFunction(many(n, (at) => `(+= total (apply ${at} (lambda y:int int (return (+ x y)))))`))}`,
  ],
  "type parameters": [
    100,
    (
      n,
    ) => `(defun g<${many(n, (at) => `T${at}`).replaceAll(" ", ",")}> T0 ${many(n, (at) => `a${at}:T${at}`)} (return a0))
      ${inFunction(`(set total (g ${"x ".repeat(n)}))`)}`,
  ],
  "generic types in one another": [
    50,
    (n) => `(struct Box<T> (def item:T)) (defun f b:${"Box<".repeat(n)}int${">".repeat(n)})(endfun)`,
  ],
  "generic calls in one another": [
    150,
    (n) => `(defun same<T> T x:T (return x)) ${inFunction(`(set total ${nested(n, () => "(same", "x")})`)}`,
  ],
  "try after try": [
    1000,
    (n) => inFunction(many(n, (at) => `(let v${at} x) (try (+= total xs[v${at}])) (catch (set v${at} 1))`)),
  ],
  "try in try": [
    100,
    (n) =>
      inFunction(
        nested(
          n,
          (at) => `(try (let v${at} xs[total]) (if v${at} (return 1))`,
          "(+= total 1)",
          ") (catch (+= total 2))",
        ),
      ),
  ],
  "defer after defer": [100, (n) => inFunction(many(n, (at) => `(let v${at} xs[${at}]) (defer (+= total v${at}))`))],
  "defer in defer": [100, (n) => inFunction(nested(n, () => "(defer (+= total 1)", "(+= total 1)"))],
  "try in catch": [
    150,
    (n) => inFunction(nested(n, (at) => `(try (+= total xs[${at}])) (catch problem`, "(error problem)")),
  ],
  "variables that one try changes": [
    2000,
    (n) => inFunction(`${many(n, (at) => `(let v${at} x)`)} (try ${many(n, (at) => `(+= v${at} xs[0])`)}) (catch)`),
  ],
  "jumps out of a try": [
    1000,
    (n) => inFunction(`(each i (range x) ${many(n, (at) => `(try (if xs[${at}] (continue))) (catch (break))`)})`),
  ],
  "casts to an enum of as many variants": [
    200,
    (n) =>
      `(enum E ${many(n, (at) => `(v${at} a:int)`)}) ${inFunction(many(n, () => "(+= total (cast int (cast E x)))"))}`,
  ],
  "literals of a struct of as many defaults": [
    200,
    (n) => `(struct S ${many(n, (at) => `(let a${at} 1)`)}) ${inFunction(many(n, () => "(+= total (S x).a1)"))}`,
  ],
  "new in new": [
    150,
    (n) => `(struct N (def v:int) (def next:N*)) ${inFunction(`(set total ${nested(n, () => "(new N x", "NULL")}.v)`)}`,
  ],
  "calls in one path": [
    90,
    (n) => `(struct N (def v:int) (defun m N (return *self)))
      ${inFunction(`(def n:N) (set total ${"(".repeat(n)}n${".m)".repeat(n)}.v)`)}`,
  ],
  "or in or": [150, (n) => inFunction(`(match x (${nested(n, (at) => `(or ${at}`, "-1")} (return 1)))`)],
  "methods of as many instances of a struct": [
    200,
    (n) => `(export f) (struct Box<T> (def item:T) ${many(n, (at) => `(defun m${at} T (return self.item))`)})
      ${many(n, (at) => `(struct S${at} (def a:int))`)}
      ${inFunction(many(n, (at) => `(def b${at}:Box<S${at}>) (+= total (b${at}.m${at}).a)`))}`,
  ],
  "generic variants in one another": [
    50,
    (n) =>
      `(export f) (enum Option<T> none (some value:T)) ${inFunction(`(let o ${nested(n, () => "(Option.some", "x")})`)}`,
  ],
  "lambdas for a generic in one another": [
    60,
    (n) => `(defun apply int x:int f:function (return (f x)))
      ${inFunction(`(set total ${nested(n, (at) => `(apply x (lambda y${at}:int int (return`, "(+ x y0)", ")))")})`)}`,
  ],
  "each after each": [
    500,
    (n) => inFunction(many(n, () => "(each v xs (+= total v)) (each i (range 0 x total) (+= total xs[i]))")),
  ],
  "views in one another": [
    150,
    (n) => inFunction(`(set total (len ${nested(n, (at) => `(view ${at % 2 ? "u8" : "u32"}`, "xs")}))`),
  ],
  "stores in one loop": [
    2000,
    (n) => inFunction(`(each i (range x) ${many(n, (at) => `(store u32 s (+ i ${at}) x)`)})`),
  ],
  "mismatches of floats": [
    1000,
    (n) => inFunction(`(let fs (array f64 x)) ${many(n, () => "(+= total (mismatch fs fs))")}`),
  ],
  "units of a UTF-16 literal": [500_000, (n) => `(const text:char16[] "${"é".repeat(n)}")`],
  "continues among as many reductions": [
    60,
    (n) =>
      inFunction(
        `${many(n, (at) => `(let v${at} 0.0)`)} (parallel i (range x) ${many(n, (at) => `(if (= xs[i] ${at}) (continue)) (+= v${at} xs[i])`)})`,
      ),
  ],
  "match in match": [
    90,
    (n) => inFunction(nested(n, (at) => `(match xs[${at}] (0 (return 1)) (1`, "(+= total 1)", "))")),
  ],
  "each in each": [
    40,
    (n) =>
      inFunction(nested(n, (at) => `(each i${at} (range 0 x ${1 + (at % 2)}) (+= total xs[i${at}])`, "(+= total 1)")),
  ],
  "updates in one loop": [2000, (n) => inFunction(`(each i (range x) ${many(n, (at) => `(+= xs[i+${at}] 1)`)})`)],
  "operands of min": [10_000, (n) => inFunction(`(set total (min ${"x ".repeat(n)}))`)],
  "clamp in clamp": [
    150,
    (n) => inFunction(`(each i (range x) (set xs[${nested(n, () => "(clamp", "i", " 0 x)")}] 1))`),
  ],
  "loads in one loop": [
    2000,
    (n) => inFunction(`(each i (range x) ${many(n, (at) => `(+= total (load u32 s (+ i ${at})))`)})`),
  ],
  "bit forms in one another": [
    150,
    (n) => inFunction(`(set total ${nested(n, (at) => `(${["popcount", "bswap", "clz"][at % 3]}`, "x")})`),
  ],
  "rotations in one another": [
    150,
    (n) => inFunction(`(set total ${nested(n, (at) => `(${["rotl", ">>>", "mulhi"][at % 3]}`, "x", " 3)")})`),
  ],
  "fills and copies": [1000, (n) => inFunction(many(n, () => "(fill xs x) (copy s (slice s x 9))"))],
  "parallel in parallel": [
    20,
    (n) => inFunction(nested(n, (at) => `(parallel i${at} (range x) (+= total xs[i${at}])`, "(+= total 1)")),
  ],
  "loops in a parallel loop": [
    30,
    (n) =>
      inFunction(
        `(parallel i (range x) (let v i) ${nested(n, (at) => `(each k${at} (range xs[v]) (+= v k${at})`, "(+= total v)")})`,
      ),
  ],
  reductions: [
    200,
    (n) =>
      inFunction(
        `${many(n, (at) => `(let v${at} 0.0)`)} (parallel i (range x) ${many(n, (at) => `(+= v${at} xs[i])`)})`,
      ),
  ],
  "places in a parallel loop": [
    1000,
    (n) => inFunction(`(parallel i (range x) ${many(n, (at) => `(set xs[i*${n}+${at}] s[i+${at}])`)})`),
  ],
  "arms in a parallel loop": [
    2000,
    (n) => inFunction(`(parallel i (range x) (match xs[i] ${many(n, (at) => `(${at} (+= total ${at}))`)}))`),
  ],
  "helpers that each call the next twice in a parallel loop": [
    50,
    (n) => `(export f) (defun h0 int xs:int[] i:int (return xs[i]))
      ${many(n, (at) => `(defun h${at + 1} int xs:int[] i:int (return (+ (h${at} xs i) (h${at} xs (+ i ${2 ** (at % 20)})))))`)}
      ${inFunction(`(parallel i (range x) (+= total (h${n} xs i)))`)}`,
  ],
  "short loops in a parallel loop": [
    60,
    (n) => inFunction(`(parallel i (range x) ${nested(n, (at) => `(each k${at} (range 2)`, "(+= total i)")})`),
  ],
  "steps of an index in a parallel loop": [
    5000,
    (n) =>
      inFunction(
        `(parallel i (range x) (let at i) ${many(n, () => "(set at (+ (/ (* at x) 3) x))")} (set xs[i] s[at]))`,
      ),
  ],
  "helpers in a chain in a parallel loop": [
    3000,
    (
      n,
    ) => `(export f) (defun h0 int xs:int[] (return xs[0])) ${many(n, (at) => `(defun h${at + 1} int xs:int[] (return (+ (h${at} xs) 1)))`)}
      ${inFunction(`(parallel i (range x) (+= total (h${n} xs)))`)}`,
  ],
  "parallel after parallel": [
    300,
    (n) => inFunction(many(n, (at) => `(parallel i (range x) (set xs[i] (+ s[i] ${at})))`)),
  ],
};
