/**
 * What a careless program is made of. `T` and `U` stand for any types, and `N` for a number type. In braces stand a
 * value of a type, a `=place` of one, a `+variable` that the form defines, or one of the parts that `generate.js` names.
 */

const forms = (text) => text.trim().split(/\s*(?:\n| ¦ )\s*/);

/** By the type that they give. */
export const VALUES = {
  index: forms(`0 ¦ 0 ¦ 0 ¦ 0 ¦ 1 ¦ 1 ¦ 1 ¦ 2 ¦ 3 ¦ {n} ¦ {n} ¦ {n} ¦ {n} ¦ (- {n} 1) ¦ (& {int} 3) ¦ {wild}`),
  size: forms(`1 ¦ 2 ¦ 3 ¦ 4 ¦ 4 ¦ 5 ¦ 8 ¦ 9 ¦ 16 ¦ 17 ¦ {n} ¦ {n} ¦ (+ {n} 1) ¦ (+ {n} 1) ¦ (* {n} 4) ¦ {wild}`),
  wild: forms(`-1 ¦ -2 ¦ 255 ¦ 4097 ¦ 40000 ¦ INT_MAX ¦ INT_MIN ¦ 4294967296 ¦ 4294967295u ¦ 0x4000000000000001
    0xFFFFFFFFFFFFFFFF ¦ (<< 1L {n}) ¦ (- {n}) ¦ (* {n} 1073741824) ¦ {int} ¦ {i64} ¦ {u8} ¦ (cast u64 {int})`),
  width: forms(`0 ¦ 3 ¦ -4 ¦ 300 ¦ (% {n} 5000)`),
  int: forms(`{index} ¦ {size} ¦ {char} ¦ {f64} ¦ (+ {int} {int}) ¦ (/ {int} {int}) ¦ (% {wild} {wild}) ¦ (len {T[]})
    (** {wild} {wild}) ¦ (abs {wild}) ¦ (- {pointer} {pointer}) ¦ (cast int {Enum}) ¦ (div {int} {int}).rem ¦ (>> {wild} {wild})
    (strlen {char*}) ¦ (strlen {char*}) ¦ (strcmp {char*} {char*}) ¦ (strncmp {char*} {char*} {size}) ¦ (atoi {char*})
    (strspn {char*} {char*}) ¦ (strcspn {char*} {char*}) ¦ (strcoll {char*} {char*}) ¦ (memcmp {T*} {U*} {size})
    (strtol {char*} {char**} {size}) ¦ (strtoull {char*} NULL {wild}) ¦ (toupper {wild}) ¦ (isalpha {wild})
    (fgetc (scratch)) ¦ (ungetc {int} (scratch)) ¦ (mktime {tm*}) ¦ (time {i64*}) ¦ (randint {wild} {wild})
    (popcount {wild}) ¦ (clz {wild}) ¦ (rotl {wild} {wild}) ¦ (mulhi {i64} {i64}) ¦ (mismatch {T[]} {T[]})
    (text.findfrom {char[]} {char[]} {index}) ¦ (text.codepointat {char[]} {index}) ¦ (text.findlast {char[]} {char[]})
    (text.parseradix {char[]} {size}) ¦ (collections.indexof {T[]} {T}) ¦ (collections.search {N[]} {N})
    ({=string*}.insert {string*} {index}) ¦ ({=string*}.cmp {string*})`),
  N: forms(`{int} ¦ {int} ¦ {wild} ¦ (load N {u8[]} {index}) ¦ (load N {char[]} {size})`),
  f64: forms(`1.5 ¦ 1e300 ¦ (/ 0.0 0.0) ¦ (frexp {f64} {int*}) ¦ (modf {f64} {f64*}) ¦ (strtod {char*} {char**})
    (remquo {f64} {f64} {int*}) ¦ (nan {char*}) ¦ (text.parsefloat {char[]}) ¦ (ldexp {f64} {wild})`),
  char: forms(`'a' ¦ 'b' ¦ 0 ¦ '%' ¦ 's' ¦ {int}`),
  bool: forms(
    `(< {n} 2) ¦ (& {n} 1) ¦ (> {int} {int}) ¦ (= {T} {T}) ¦ (< {pointer} {pointer}) ¦ (not {pointer}) ¦ {char}`,
  ),
  "char[]": forms(`"" ¦ "a" ¦ "abc" ¦ "abcdefg" ¦ "12 ab 3.5 cd" ¦ "a\\0b" ¦ "%s %d" ¦ {char*} ¦ {char*}
    (format "%d" {int}) ¦ (format "%s,%s" {char*} {char[]}) ¦ (format "%.*s" {width} {char*}) ¦ (format "%*c" {width} {char})
    (text.trim {char[]}) ¦ (text.repeat {char[]} {width}) ¦ (text.frombytes {u8[]}) ¦ (text.fromutf16 {char16[]}) ¦ (view char {N[]}) ¦ (cast char[] {u8[]})
    (text.replace {char[]} {char[]} {char[]}) ¦ (text.join {char[][]} {char[]}) ¦ (text.fromcodepoints {int[]})
    (text.fromradix {wild} {size}) ¦ (text.padend {char[]} {width} {char})`),
  "char*":
    forms(`"" ¦ "abc" ¦ "12 b" ¦ "1 2 a longer text" ¦ (array char 20) ¦ {char[]} ¦ {char[]} ¦ {char[]} ¦ (cast char* {u8*}) ¦ (strchr {char*} {char})
    (strrchr {char*} {char}) ¦ (strstr {char*} {char*}) ¦ (strpbrk {char*} {char*}) ¦ (strcpy {char*} {char*})
    (strcat {char*} {char*}) ¦ (strncpy {char*} {char*} {size}) ¦ (cast char* (memchr {char*} {char} {size}))
    (strerror {int}) ¦ (fgets {char*} {size} (scratch)) ¦ (asctime {tm*}) ¦ (ctime {i64*}) ¦ ({=string*}.tocstring)
    {=string*}._str`),
  format: forms(
    `{=char*} ¦ (same "%s%s") ¦ (same "%d %s") ¦ (same "%.2s%n") ¦ (same "%lld%c") ¦ (same "%2$s") ¦ (same "%f%p")`,
  ),
  anything: forms(`{char*} ¦ {char[]} ¦ {int} ¦ {i64} ¦ {f64} ¦ {T*}`),
  "char[][]": forms(`(text.split {char[]} {char[]}) ¦ (text.words {char[]})`),
  "char16[]": forms(`(view char16 {u8[]}) ¦ (text.toutf16 {char[]})`),
  char16: forms(`(cast char16 {int})`),
  "u8[]": forms(`(text.tobytes {char[]}) ¦ (cast u8[] {char[]}) ¦ (view u8 {N[]})`),
  "u8*": forms(`(cast u8* {char*})`),
  "N[]": forms(`(view N {u8[]}) ¦ (view N {i64[]})`),
  "string*": forms(`(String {char*}) ¦ (String {char*}) ¦ (String "a b") ¦ ((String {char*}).split {char})[{index}]`),
  "tm*": forms(`(gmtime {i64*}) ¦ (localtime {i64*})`),
  "T[]":
    forms(`(array T {size}) ¦ (array T[] 1)[0] ¦ (array T 4) ¦ (pair<T> {T} {T}) ¦ (pair<T> {T} {T}) ¦ (slice {T[]} {index} {size})
    (slice {T[]} 0 {index}) ¦ (slice {T[]} 1 2) ¦ (concat {T[]} {T[]}) ¦ {=T[3]} ¦ {=T[8]} ¦ (slice {=T[8]} {index} {size})
    (collections.filter<T> {T[]} {T=>bool})`),
  "T*": forms(`&{=T} ¦ &{=T} ¦ &{=T} ¦ &{=T[]}[{index}] ¦ {T[]} ¦ {T[]} ¦ {=T[3]} ¦ (+ {pointer} {index}) ¦ (+ {pointer} 1) ¦ (- {pointer} {index})
    (new T) ¦ (pair<T> {T} {T}) ¦ (pair<T> {T} {T}) ¦ (cast T* (alloc {size})) ¦ (cast T* (alloc (* {size} (sizeof T)))) ¦ (cast T* (alloc (sizeof T)))
    (? {bool} {pointer} NULL) ¦ (cast T* (memmove {T*} {T*} (* {index} (sizeof T))))
    (cast T* (bsearch {T*} {T*} {size} (sizeof T) (lambda int {+T*} {+T*} {comparison})))`),
  T: forms(`{call} ¦ {call} ¦ {call} ¦ (? {bool} {T} {T}) ¦ (same<T> {T}) ¦ (pair<T> {T} {T})[1] ¦ (pop {=T[]}) ¦ ({=U=>T} {U}) ¦ {part}
    (Box<T> {T}).item ¦ ((new Box<T> {T}).swap {T})`),
};

export const STATEMENTS = forms(`
  (set {=T} {T}) ¦ (set {=T} {T}) ¦ (set {=T} {T}) ¦ (set {=T} {T}) ¦ {assignment} ¦ {assignment} ¦ {assignment} ¦ {assignment}
  {assignment} ¦ {assignment} ¦ {use} ¦ {use} ¦ {use} ¦ {use} ¦ {definition} ¦ {definition} ¦ {definition} ¦ {action} ¦ {action}
  (push {=T[]} {T}) ¦ (push {=T[]} {T}) ¦ (pop {=T[]}) ¦ (+= {=N} {int}) ¦ (+= {=T*} {index}) ¦ (set {=T*}[{index}] {T})
  (set {=char*}[{index}] {char}) ¦ (set {=char[]}[{index}] {char}) ¦ (+= sink {int}) ¦ (+= sink {int}) ¦ (free {T*})
  (if {bool} {body}) ¦ (if {bool} {body}) (else {body}) ¦ (if {bool} {exit}) ¦ ({body} {body}) ¦ (defer {body}) ¦ {match} ¦ {match}
  (each {+int} (range 3) {loop}) ¦ (each {+int} (range 3) {loop}) ¦ (each {+int} (range {index} {width}) {loop})
  (each {+T} {T[]} {loop}) ¦ (each {+T} {T[]} {loop}) ¦ (for {+int} {index} {width} {loop}) ¦ {walk}
  (try {body}) (catch {+Problem} {body}) ¦ (try {body} (error "%s" {char*})) (catch {+Problem} {body})
  (match {char[]} ("abc" {body}) (else {body}))
  (strcpy {char*} {char*}) ¦ (strcat {char*} {char*}) ¦ (strncat {char*} {char*} {size}) ¦ (strncpy {char*} {char*} {size})
  (sprintf {char*} "%s%d" {char*} {int}) ¦ (snprintf {char*} {size} "%s" {char*}) ¦ (sprintf {char*} {format} {anything})
  (printf "%s %.*s" {char*} {width} {char*}) ¦ (printf {format} {anything} {anything}) ¦ (puts {char*}) ¦ (printstr {char*})
  (sscanf {char*} "%d %s" {int*} {char*}) ¦ (sscanf {char*} "%3c%[^z]%n" {char*} {char*} {int*}) ¦ (sscanf {char*} "%d" {u8*})
  (sscanf {char*} "%f%2s" {f64*} {char*}) ¦ (fscanf (scratch) "%s" {char*}) ¦ (strftime {char*} {size} {char*} {tm*})
  (free {tm*}) ¦ (memcpy {N*} {T*} {size}) ¦ (memcpy {T*} {T*} (* {wild} (sizeof T))) ¦ (memcpy {char*} {char*} {size}) ¦ (memmove {T*} {T*} (* {index} (sizeof T))) ¦ (memcpy {T*} {T*} (sizeof T))
  (memset {char*} {char} {size}) ¦ (memset {N*} {int} {size}) ¦ (memset {T*} 0 (* {size} (sizeof T)))
  (fread {N*} {size} {index} (scratch)) ¦ (fwrite {T*} {size} {index} stdout) ¦ (fputs {char*} stdout)
  (qsort {T*} {size} (sizeof T) (lambda int {+T*} {+T*} {comparison}))
  (collections.sortby<T> {T[]} (lambda int {+T} {+T} {comparison})) ¦ (collections.sort {N[]}) ¦ (collections.reverse<T> {T[]})
  ({=string*}.appendchar {char}) ¦ ({=string*}.fromcstring {char*}) ¦ ({=string*}.print) ¦ (set {=string*}._len {size})
  (set {=string*}._str {char*}) ¦ ({=string*}.replacechar {char} {char})
  ({=Deque<T>}.pushfront {T}) ¦ (set {=T} ({=Deque<T>}.at {index})) ¦ ({=Map<char[],T>}.set {char[]} {T})
  (set {=T} ({=Map<char[],T>}.get {char[]} {T}))
  (store N {u8[]} {index} {wild}) ¦ (store N {char[]} {size} {wild}) ¦ (copy {T[]} {T[]}) ¦ (fill {T[]} {T})
  (parallel {+int} (range {width}) (set {=N[]}[{index}] {int})) ¦ (parallel {+int} (range {width}) (+= {=N} {int}))
  (parallel {+int} (range {width}) {body}) ¦ (parallel {+int} (range 70) (+= {=N} {counted}))
  (parallel {+int} (range 70) (+= {=N} (+ {counted} {=N*}[{counter}]))) ¦ (parallel {+int} (range 70) (set {=N*}[{counter}] {counted}))
`);

/** What every program may use. No mutation reaches it, so the one file that a program can open is this one. */
export const PREAMBLE = `(import text)
(import collections)
(def sink:i64)
(def _file:FILE*)
(defun scratch FILE* (if (not _file) (set _file (fopen "scratch.txt" "r"))) (rewind _file) (return _file))
(defun same<T> T x:T (return x))
(defun pair<T> T[] a:T b:T (def both:T[]) (push both a) (push both b) (return both))
(struct Box<T> (def item:T) (defun swap T next:T (let old self.item) (set self.item next) (return old)))
`;
