import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { isLibraryFunction } from "../../dist/compiler/check/c/library.js";
import { builtinNames } from "../../dist/compiler/check/expressions/builtins.js";
import { BLOCK_MARKERS, SOFT_KEYWORDS, STATEMENT_KEYWORDS } from "../../dist/compiler/syntax/keywords.js";
import { pathOfUri } from "../../dist/editor/uris.js";
import { VOCABULARY } from "../../dist/editor/vocabulary.js";
import { applied, documentOf, startSession } from "./session.js";

const SHAPES = `//# A place.
(struct Point
	//# Across.
	(def x:f64)
	(def y:f64)
	(defun scaled Point by:f64 (return (Point (* self.x by) (* self.y by)))))
(enum Shape empty (circle radius:f64))
(const SIDES 4)
//# Twice as much.
(defun twice int n:int (return (* n 2)))
`;
const USER =
  "(import ./shapes.zpy)\n(defun four int (return (shapes.twice (twice 1))))\n(defun other int (return 1))\n";
const session = await startSession({ "shapes.zpy": SHAPES, "user.zpy": USER, "parts/wheel.zpy": "", "via.zpy": USER });
const { ask, edit, uri } = session;

/** A function in which `code` is the last thing typed, with its parentheses left as they are. */
const typing = (code) =>
  `(import ./shapes.zpy)\n(import text)\n(defun f int p:Point s:Shape xs:int[]\n\t(let count 1)\n\t${code}\n\t(return count))\n(defun later (let hidden 1))\n`;
const textAt = (text, range) => documentOf(text).getText(range);

describe("diagnostics", () => {
  test("follow an unsaved buffer, with the hint and the notes", async () => {
    const text = "(defun f int\n\t(let total 1)\n\t(def total:int)\n\t(return totl))";
    const [duplicate, unknown] = await edit(uri(), text);
    expect(textAt(text, duplicate.relatedInformation[0].location.range)).toBe("total");
    expect(unknown).toMatchObject({ code: "unknown-name", severity: 1, message: expect.stringContaining("`total`?") });
    expect(await edit(uri(), "total", unknown.range)).toHaveLength(1);
  });

  test("of the later passes come after a pause, and stay until they are mended", async () => {
    const text = "(defun _f int* (let x 1) (return &x))";
    const late = [expect.objectContaining({ code: "local-outlives-function" })];
    expect(await edit(uri(), text)).toEqual([]);
    expect(await session.published(uri())).toEqual(late);
    expect(await edit(uri(), `${text} `)).toEqual(late);
    expect(await edit(uri(), text.replace("&x", "NULL"))).toEqual([]);
  });

  test("cross imports, from unsaved buffers and from the disk", async () => {
    const text = "(import text)\n(import ./via.zpy)\n(import ./parts/wheel.zpy)\n(defun f int (return (four)))";
    expect(await edit(uri(), text)).toEqual([]);
    const afterImport = (change) => Promise.all([session.published(uri()), change()]).then(([found]) => found);
    const [broken] = await afterImport(() => edit(uri("shapes.zpy"), SHAPES.replace("n 2", "m 2")));
    expect([textAt(text, broken.range), broken.message]).toEqual([
      "./via.zpy",
      expect.stringMatching(/^shapes.zpy:10: /),
    ]);
    expect(broken.relatedInformation[0].location.uri).toBe(uri("shapes.zpy"));
    expect(await afterImport(() => session.close(uri("shapes.zpy")))).toEqual([]);
    const save = (contents) => () => {
      session.write("parts/wheel.zpy", contents);
      session.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: uri("parts/wheel.zpy"), type: 2 }] });
    };
    expect(textAt(text, (await afterImport(save("(")))[0].range)).toBe("./parts/wheel.zpy");
    expect(await afterImport(save(""))).toEqual([]);
  });

  test.for(["\n", "\r\n", "\r", "\r\r\n"])("are in place past a mark, wide characters and %j", async (lineEnd) => {
    for (const text of ['\uFEFF(const A (len "é😀" oops))', '// 😀\n(defun f\n\t(puts "é😀") (puts oops))']) {
      const buffer = text.replace("(len ", "(concat ").replaceAll("\n", lineEnd);
      expect(textAt(buffer, (await edit(uri(), buffer))[0].range)).toBe("oops");
    }
  });

  test("come for a buffer that is no file, and under the client's spelling of a URI", async () => {
    for (const spelling of ["untitled:Untitled-1", uri("a b:é.zpy").replace("b:", "b%3a")]) {
      expect(await edit(spelling, "(const A B)")).toHaveLength(1);
      expect((await session.request("definition", spelling, { position: { line: 0, character: 7 } })).uri).toBe(
        spelling,
      );
      expect(await session.close(spelling)).toEqual([]);
    }
  });
});

test("each spelling of a Windows URI is one path", () => {
  for (const spelling of ["file:///c%3A/My%20Work/%C3%A9.zpy", "file:///C:/My Work/é.zpy"])
    expect(pathOfUri(spelling, true)).toBe("C:\\My Work\\é.zpy");
  expect(pathOfUri("file://server/share/a.zpy", true)).toBe("\\\\server\\share\\a.zpy");
});

test.for([
  ["(defun f int total:int (return to‸tl))", "(defun f int total:int (return total))"],
  ['(import text) (defun f (text.tr‸imm "a"))', '(import text) (defun f (text.trim "a"))'],
  ["(defun f bool a:int (return (=‸= a 1)))", "(defun f bool a:int (return (= a 1)))"],
  ["(defun f int a:int (return (a ‸+ 1)))", "(defun f int a:int (return (+ a 1)))"],
  ["(defun f a:int (‸= a 1) (return))", "(defun f a:int (set a 1) (return))"],
  ["(defun f ‸int:a)\n(endfun)", "(defun f a:int)\n(endfun)"],
  ['//# F.\n(defun f (tr‸imstart "a"))', '(import text)\n\n//# F.\n(defun f (trimstart "a"))'],
  ['(defun f)\n(puts (con‸cat "a" // b\n(endfun)', '(defun f)\n(puts (concat "a")) // b\n(endfun)'],
  ["(defun f x:int n:int (‸++ n))", undefined],
])("the quick fix for %s", async ([marked, expected]) => {
  const actions = await ask("codeAction", marked, { context: { diagnostics: [] } });
  const results = actions.map((action) => applied(marked.replace("‸", ""), action.edit.changes[uri()]));
  expect(results).toEqual(expected ? [expected] : []);
});

test.for([
  [typing("(print co‸unt"), "count:int"],
  [typing("(twi‸ce 1)"), "(defun twice int n:int)\n```\n\nTwice as much."],
  [typing("(+ p.‸x"), "x:f64\n```\n\nAcross."],
  [typing("(p.sca‸led 2)"), "(defun scaled Point by:f64)"],
  [typing("(def q:Po‸int*)"), "(struct Point x:f64 y:f64)\n```\n\nA place."],
  [typing("(let n SI‸DES)"), "(const SIDES:int 4)"],
  [typing("(match s ((cir‸cle r)) (else))"), "(Shape.circle radius:f64)"],
  [typing("(sli‸ce xs 0 1)"), "(slice array from to)\n```\n\nA view"],
  [typing("(ea‸ch x xs (twice x))"), "(each name source body…)"],
  ["(defun f void xs:int[] (paral‸lel i (range 99) (set xs[i] i)))", "- checks: hoisted\n- lanes: yes\n- cores: yes"],
  ["(defun f void xs:int[] (wh‸ile xs[0] (set xs[xs[0]] 0)))", "whose index depends on data"],
  [typing("(sq‸rt 2)"), "(symbol sqrt f64 f64)\n```\n\nFrom the C library's `<math.h>`."],
  [typing('(text.tr‸im "a")'), /\(defun trim char\[\] \w+:char\[\]\)\n```\n\n\w/],
  ['(defun first<T> T xs:T[] (let one xs[0]) (return o‸ne))\n(const A (first "a"))', "one:T\n"],
  ["(defun s‸um i64 xs:f64[] (return 0))", /```typescript\nfunction sum\(xs: Float64Array.*\): bigint;\n```$/],
  ["(defun del‸ete int (return 0))", "```typescript\nfunction delete(): number;"],
  ["(enum Co‸lor red green) (defun f Color (return Color.red))", 'type Color =\n  | "red"\n  | "green";'],
])("the hover in %s", async ([marked, expected]) => {
  expect((await ask("hover", marked)).contents.value).toMatch(expected);
});

test("every keyword and built-in has a description", () => {
  const words = [...STATEMENT_KEYWORDS, ...SOFT_KEYWORDS, ...builtinNames()];
  expect(words.filter((word) => !VOCABULARY.has(word) && !BLOCK_MARKERS.has(word) && !isLibraryFunction(word))).toEqual(
    [],
  );
});

describe("completion", () => {
  const labels = async (marked) => (await ask("completion", marked)).map(({ label }) => label);

  test.for([
    ["(let a (+ 1 (* p.‸", ["x", "y", "scaled"]],
    ["(if (> p->‸", ["x", "y", "scaled"]],
    ["(set p.‸", ["x", "y", "scaled"]],
    ["(print (p.scaled 2).‸", ["x", "y", "scaled"]],
    ["(let a xs[p.‸", ["x", "y", "scaled"]],
    ["(each q (array Point 2)\n\t\t(while (q.sc‸", ["x", "y", "scaled"]],
    ["(let a xs[(twice xs[(cast int p.‸", ["x", "y", "scaled"]],
    ["(match s\n\t\t((‸\n\t\t\t(twice 1)", ["empty", "circle", "else", "or"]],
    ["(let t Shape.‸", ["empty", "circle"]],
    ["(match s\n\t\t(‸", ["empty", "circle", "else", "or"]],
    ["(match s (empty) ((c‸)))", ["empty", "circle", "else", "or"]],
    ["(shapes.‸", ["Point", "Shape", "SIDES", "twice"]],
    ["(def q:shapes.‸", ["Point", "Shape"]],
    ["(try (twice 1)) (catch e (puts e.‸", ["code", "message", "file", "line"]],
    ["(let na‸", []],
    ['(puts "p.‸', []],
    ["(twice 1) // p.‸", []],
  ])("in %s", async ([code, expected]) => {
    expect(await labels(typing(code))).toEqual(expected);
  });

  test("offers what is in scope, nearest first, and nothing else", async () => {
    const found = await labels(
      typing("(if p.x (let gone 1))\n\t(each x xs\n\t\t(let g (lambda n:int (let own (twice ‸"),
    );
    expect(found.slice(0, 2)).toEqual(["n", "x"]);
    expect(found).toEqual(expect.arrayContaining(["count", "later", "SIDES", "text", "true", "M_PI"]));
    for (const absent of ["gone", "hidden", "own", "while"]) expect(found).not.toContain(absent);
    expect(await labels(typing("(‸"))).toEqual(expect.arrayContaining(["while", "push", "sqrt", "twice", "printint"]));
  });

  test("offers only types where one is due", async () => {
    for (const marked of [typing("(let a:‸"), "(import ./shapes.zpy)\n(defun f int a:P‸", typing("(def a:Map<‸")]) {
      const found = await labels(marked);
      expect(found).toEqual(expect.arrayContaining(["Point", "f64"]));
      expect(found).not.toContain("twice");
    }
  });

  test("works with end markers, in a method, and in a generic that nothing uses", async () => {
    expect(await labels("(struct S)\n(def a:int)\n(defun m)\n(if 1)\n(print (+ self.‸\n(endfun)\n(endstruct)")).toEqual(
      ["a", "m"],
    );
    expect(await labels("(struct Box<T> (def item:T)\n\t(defun m\n\t\t(print self.‸")).toEqual(["item", "m"]);
    expect(await labels("(enum Maybe<T> none (some value:T))\n(defun f (let m Maybe.‸")).toEqual(["none", "some"]);
  });

  test("offers modules and paths to import", async () => {
    expect(await labels("(import ‸")).toEqual(expect.arrayContaining(["io", "./shapes.zpy", "./parts/"]));
    const [{ textEdit }] = await ask("completion", '(import "./parts/w‸")');
    expect(applied('(import "./parts/w")', [textEdit])).toBe('(import "./parts/wheel.zpy")');
  });
});

test.for([
  ["(twice ‸", "n:int"],
  ["(slice xs (twice 1) ‸", "to"],
  ["(slice xs (twice co‸unt) 2)", "n:int"],
  ["(Point 1 (+ 2 ‸", "y:f64"],
  ["(p.scaled ‸)", "by:f64"],
  ["(Shape.circle ‸", "radius:f64"],
  ['(printf "%d %d" 1 ‸', "…"],
  ["(while 1 ‸", undefined],
])("the active parameter in %s", async ([code, expected]) => {
  const help = await ask("signatureHelp", typing(code));
  const [signature] = help?.signatures ?? [];
  expect(signature?.label.slice(...signature.parameters[help.activeParameter].label)).toBe(expected);
});

test.for([
  ["(shapes.tw‸ice 1)", "shapes.zpy", "twice int"],
  ["(print p.‸y", "shapes.zpy", "y:f64"],
  ["(sha‸pes.twice 1)", "shapes.zpy", "//# A place"],
  ['(tr‸im "a")', "text.zpy", "trim char[]"],
  ['(print‸str "a")', "console.zpy", "printstr "],
])("the definition for %s", async ([code, file, start]) => {
  const found = await ask("definition", typing(code));
  const text = readFileSync(fileURLToPath(found.uri), "utf8");
  const offset = documentOf(text).offsetAt(found.range.start);
  expect([basename(found.uri), text.slice(offset, offset + start.length)]).toEqual([file, start]);
});

test("references reach files that are not open", async () => {
  const found = await ask("references", "(import ./shapes.zpy) (const A (tw‸ice 1))", {
    context: { includeDeclaration: false },
  });
  expect(
    found
      .map((location) => basename(location.uri))
      .sort()
      .join(" "),
  ).toBe("main.zpy user.zpy user.zpy via.zpy via.zpy");
});

describe("rename", () => {
  // Each `§` stands before a name that must change, and the request is made at each in turn.
  test.for([
    "(defun f int §a:int (if 1 (let a 2) (set a 3)) (let §a 4) (return ((lambda int (return (+ §a §a))))))",
    "(defun f int (defun §a int n:int (return (§a n))) (return (§a 1)))",
    "(export §a) (defun §a int (return 1)) (defun unused<T> int x:T g:function (return (g x (§a))))",
    "(struct S (def §a:int) (defun m int (return self.§a))) (struct R (def a:int)) (defun f int s:S* r:R xs:int[] (return xs[s->§a+r.a]))",
    "(enum E §a (b a:int)) (defun f E e:E (match e (§a (return E.§a)) ((b a) (return e))))",
    "(struct §a<T> (def x:T)) (defun f §a<int> (return (§a 1))) (const N (sizeof §a<f64>))",
    "(defun f<§a> §a x:§a[] (return (cast §a x[0]))) (defun g<a> a x:a (return (f (array a 1)))) (const N (g 1))",
    "(defunptr §a int n:int) (defun f §a g:§a (set §a g) (return g))",
    "(const §a 2) (let b 1) (defun f (def xs[§a]:int) (each i (range §a) (match i (§a (+= b §a)))))",
    "(defun len2 int §len:int[] (return (len §len)))",
  ])("in %s", async (marked) => {
    const parts = marked.split("§");
    for (let at = 1; at < parts.length; at++) {
      const text = `${parts.slice(0, at).join("")}‸${parts.slice(at).join("")}`;
      const { changes } = await ask("rename", text, { newName: "fresh" });
      expect(applied(parts.join(""), changes[uri()])).toBe(marked.replace(/§\w+/g, "fresh"));
    }
  });

  test("edits every file that uses the name", async () => {
    const { changes } = await ask("rename", "(import ./shapes.zpy) (const A (tw‸ice 1))", { newName: "doubled" });
    expect(applied(SHAPES, changes[uri("shapes.zpy")])).toBe(SHAPES.replace("twice", "doubled"));
    expect(applied(USER, changes[uri("user.zpy")])).toBe(USER.replaceAll("twice", "doubled"));
  });

  test.for([
    ["(defun f int ‸a:int b:int (return a))", "b", /would clash/],
    ["(defun f int ‸a:int (if 1 (let b 2) (return a)) (return 0))", "b", /`a` would mean something else/],
    ["(defun f int (let ‸a 1) (let b 2) (return a))", "b", /would clash/],
    ["(defun ‸f f64 x:f64 (return x)) (const A (sqrt 2))", "sqrt", /`sqrt` would mean something else/],
    ["(import ./shapes.zpy) (const A (tw‸ice 1))", "other", /user\.zpy:2/],
    ["(struct S (defun ‸m (return))) (defun f s:S (s.deinit))", "deinit", /`deinit` would mean something else/],
    ["(defun ‸f (return))", "while", /word of the language/],
    ["(defun ‸f (return))", "a-b", /ASCII letters/],
    ["(defun ‸f (return)) (defun g (f)))", "h", /Mend the errors/],
    ['(import text) (const A (tr‸im "a"))', "cut", /not defined in this project/],
    ["(symbol ‸f int)", "g", /C knows it/],
  ])("is refused in %s, to %s", async ([marked, newName, reason]) => {
    await expect(ask("rename", marked, { newName })).rejects.toThrow(reason);
  });
});

test("symbols nest, and hints give the types that are not written", async () => {
  const symbols = await ask("documentSymbol", `‸${SHAPES}`);
  const names = ({ name, children }) => (children ? { [name]: children.map(names) } : name);
  expect(symbols.map(names)).toEqual([
    { Point: ["x", "y", "scaled"] },
    { Shape: ["empty", "circle"] },
    "SIDES",
    "twice",
  ]);
  const text = '(defun f n:int (let a 1.5) (let b:u8 1) (let a 2.5) (each c "x" (let d oops)))';
  const hints = await ask("inlayHint", `‸${text}`, {
    range: { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } },
  });
  const edits = hints.map(({ position, label }) => ({ range: { start: position, end: position }, newText: label }));
  expect(applied(text, edits)).toBe(text.replace("a 1.5", "a:f64 1.5").replace("each c", "each c:char"));
});

test("formatting keeps the line ends, and leaves a broken file alone", async () => {
  const format = async (text) =>
    applied(text, await ask("formatting", `‸${text}`, { options: { tabSize: 2, insertSpaces: true } }));
  expect(await format("// é\r\n(defun f\r\n(g)\r\n)\r\n(def a:int)\r\n")).toBe(
    "// é\r\n(defun f\r\n\t(g))\r\n(def a:int)\r\n",
  );
  expect(await format("(defun  f))")).toBe("(defun  f))");
});
