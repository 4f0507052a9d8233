/**
 * The ISO C library, by header, as `result name(parameters)`. `const` marks memory that is only read, and `?` a
 * pointer that may be NULL. Types are C's own, and become the nearest of Zippy's. A bare name has a type that
 * Zippy cannot spell, and is left for the C compiler to check.
 */

const UNARY_MATH =
  "acos asin atan cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 expm1 log log10 log1p log2 logb cbrt fabs sqrt " +
  "erf erfc lgamma tgamma ceil floor nearbyint rint round trunc";
const BINARY_MATH = "atan2 hypot pow fmod remainder copysign nextafter fdim fmax fmin";

function mathFunctions(suffix: string, real: string): string {
  return [
    ...UNARY_MATH.split(" ").map((name) => `${real} ${name}@(${real})`),
    ...BINARY_MATH.split(" ").map((name) => `${real} ${name}@(${real}, ${real})`),
    `long lrint@(${real}); long lround@(${real}); long_long llrint@(${real}); long_long llround@(${real})`,
    `int ilogb@(${real}); ${real} ldexp@(${real}, int); ${real} scalbn@(${real}, int); ${real} scalbln@(${real}, long)`,
    `${real} frexp@(${real}, int*); ${real} remquo@(${real}, ${real}, int*); ${real} fma@(${real}, ${real}, ${real})`,
    `${real} nan@(const char*); ${real} nexttoward@(${real}, long_double)`,
  ]
    .join(";")
    .replaceAll("@", suffix);
}

function numberParsers(prefix: string, character: string): string {
  const text = `const ${character}*, ${character}**?`;
  return `double @tod(${text}); float @tof(${text}); long_double @told(${text}); long @tol(${text}, int);
    long_long @toll(${text}, int); unsigned_long @toul(${text}, int); unsigned_long_long @toull(${text}, int)`.replaceAll(
    "@",
    prefix,
  );
}

function textFunctions(prefix: string, character: string): string {
  const [text, read, sought] = [`${character}*`, `const ${character}*`, character === "char" ? "int" : character];
  return `${text} @cpy(${text}, ${read}); ${text} @ncpy(${text}, ${read}, size_t); ${text} @cat(${text}, ${read});
    ${text} @ncat(${text}, ${read}, size_t); int @cmp(${read}, ${read}); int @coll(${read}, ${read});
    int @ncmp(${read}, ${read}, size_t); size_t @xfrm(${text}?, ${read}, size_t); ${text} @chr(${read}, ${sought});
    ${text} @rchr(${read}, ${sought}); ${text} @pbrk(${read}, ${read}); size_t @cspn(${read}, ${read});
    size_t @spn(${read}, ${read}); ${text} @str(${read}, ${read}); size_t @len(${read})`.replaceAll("@", prefix);
}

const names = (list: string): string => list.trim().split(/\s+/).join(";");
const each = (list: string, declare: (name: string) => string): string => list.split(" ").map(declare).join(";");

const integers = (list: string): string => each(list, (name) => `int ${name}`);

const CHARACTER_CLASSES = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit";
const ATOMIC_OPERATIONS =
  "load store exchange compare_exchange_strong compare_exchange_weak fetch_add fetch_sub fetch_or fetch_xor fetch_and " +
  "flag_test_and_set flag_clear";

export const C_FUNCTIONS: Readonly<Record<string, string>> = {
  "math.h": `${mathFunctions("", "double")}; ${mathFunctions("f", "float")}; ${mathFunctions("l", "long_double")};
    double modf(double, double*); float modff(float, float*); modfl; int fpclassify(double);
    ${each("isnan isinf isfinite isnormal signbit", (name) => `bool ${name}(double)`)};
    ${each("isgreater isgreaterequal isless islessequal islessgreater isunordered", (name) => `bool ${name}(double, double)`)}`,
  "ctype.h": `${each(CHARACTER_CLASSES, (name) => `int is${name}(int)`)}; int tolower(int); int toupper(int)`,
  "stdio.h": `int remove(const char*); int rename(const char*, const char*); FILE* tmpfile(); char* tmpnam(char*?);
    int fclose(FILE*); int fflush(FILE*?); FILE* fopen(const char*, const char*);
    FILE* freopen(const char*?, const char*, FILE*); void setbuf(FILE*, char*?); int setvbuf(FILE*, char*?, int, size_t);
    int printf(const char*, ...); int fprintf(FILE*, const char*, ...); int sprintf(char*, const char*, ...);
    int snprintf(char*?, size_t, const char*, ...); int scanf(const char*, ...); int fscanf(FILE*, const char*, ...);
    int sscanf(const char*, const char*, ...); int fgetc(FILE*); char* fgets(char*, int, FILE*); int fputc(int, FILE*);
    int fputs(const char*, FILE*); int getc(FILE*); int getchar(); int putc(int, FILE*); int putchar(int);
    int puts(const char*); int ungetc(int, FILE*); size_t fread(void*, size_t, size_t, FILE*);
    size_t fwrite(const void*, size_t, size_t, FILE*); int fgetpos(FILE*, fpos_t*); int fseek(FILE*, long, int);
    int fsetpos(FILE*, const fpos_t*); long ftell(FILE*); void rewind(FILE*); void clearerr(FILE*); int feof(FILE*);
    int ferror(FILE*); void perror(const char*?); ${names("vprintf vfprintf vsprintf vsnprintf vscanf vfscanf vsscanf")}`,
  "stdlib.h": `double atof(const char*); int atoi(const char*); long atol(const char*); long_long atoll(const char*);
    ${numberParsers("str", "char")}; void abort(); void _Exit(int); void quick_exit(int); int rand(); void srand(unsigned);
    void* malloc(size_t); void* calloc(size_t, size_t); void* realloc(void*?, size_t); void free(void*?);
    void* aligned_alloc(size_t, size_t); int atexit(action); int at_quick_exit(action); char* getenv(const char*);
    int system(const char*?); void* bsearch(const void*, const void*?, size_t, size_t, comparer);
    void qsort(void*?, size_t, size_t, comparer); int abs(int); long labs(long); long_long llabs(long_long);
    div_t div(int, int); ldiv_t ldiv(long, long); lldiv_t lldiv(long_long, long_long); int mblen(const char*?, size_t);
    int mbtowc(wchar_t*?, const char*?, size_t); int wctomb(char*?, wchar_t); size_t mbstowcs(wchar_t*?, const char*, size_t);
    size_t wcstombs(char*?, const wchar_t*, size_t)`,
  "string.h": `void* memcpy(void*, const void*, size_t); void* memmove(void*, const void*, size_t);
    void* memset(void*, int, size_t); int memcmp(const void*, const void*, size_t); void* memchr(const void*, int, size_t);
    ${textFunctions("str", "char")}; char* strtok(char*?, const char*); char* strerror(int);
    char* strdup(const char*); char* strndup(const char*, size_t)`,
  "time.h": `clock_t clock(); double difftime(time_t, time_t); time_t mktime(tm*); time_t time(time_t*?);
    int timespec_get(timespec*, int); char* asctime(const tm*); char* ctime(const time_t*); tm* gmtime(const time_t*);
    tm* localtime(const time_t*); size_t strftime(char*, size_t, const char*, const tm*)`,
  "locale.h": "char* setlocale(int, const char*?); lconv* localeconv()",
  "signal.h": "signal; int raise(int)",
  "inttypes.h": `intmax_t imaxabs(intmax_t); imaxdiv_t imaxdiv(intmax_t, intmax_t);
    intmax_t strtoimax(const char*, char**?, int); uintmax_t strtoumax(const char*, char**?, int);
    intmax_t wcstoimax(const wchar_t*, wchar_t**?, int); uintmax_t wcstoumax(const wchar_t*, wchar_t**?, int)`,
  "fenv.h": `${each("feclearexcept feraiseexcept fetestexcept fesetround", (name) => `int ${name}(int)`)};
    int fegetround(); int fegetexceptflag(fexcept_t*, int); int fesetexceptflag(const fexcept_t*, int);
    int fegetenv(fenv_t*); int feholdexcept(fenv_t*); fesetenv; feupdateenv`,
  "wctype.h": `${each(CHARACTER_CLASSES, (name) => `int isw${name}(wint_t)`)}; wint_t towlower(wint_t);
    wint_t towupper(wint_t); int iswctype(wint_t, wctype_t); wctype_t wctype(const char*);
    wint_t towctrans(wint_t, wctrans_t); wctrans_t wctrans(const char*)`,
  "wchar.h": `${names("fwprintf fwscanf swprintf swscanf wprintf wscanf vfwprintf vfwscanf vswprintf vswscanf vwprintf vwscanf")};
    wint_t fgetwc(FILE*); wchar_t* fgetws(wchar_t*, int, FILE*); wint_t fputwc(wchar_t, FILE*);
    int fputws(const wchar_t*, FILE*); int fwide(FILE*, int); wint_t getwc(FILE*); wint_t getwchar();
    wint_t putwc(wchar_t, FILE*); wint_t putwchar(wchar_t); wint_t ungetwc(wint_t, FILE*);
    ${numberParsers("wcs", "wchar_t")}; ${textFunctions("wcs", "wchar_t")};
    wchar_t* wcstok(wchar_t*?, const wchar_t*, wchar_t**); wchar_t* wmemcpy(wchar_t*, const wchar_t*, size_t);
    wchar_t* wmemmove(wchar_t*, const wchar_t*, size_t); int wmemcmp(const wchar_t*, const wchar_t*, size_t);
    wchar_t* wmemchr(const wchar_t*, wchar_t, size_t); wchar_t* wmemset(wchar_t*, wchar_t, size_t);
    size_t wcsftime(wchar_t*, size_t, const wchar_t*, const tm*); wint_t btowc(int); int wctob(wint_t);
    int mbsinit(const mbstate_t*?); size_t mbrlen(const char*?, size_t, mbstate_t*?);
    size_t mbrtowc(wchar_t*?, const char*?, size_t, mbstate_t*?); size_t wcrtomb(char*?, wchar_t, mbstate_t*?);
    mbsrtowcs; wcsrtombs`,
  "uchar.h": each(
    "16 32",
    (bits) => `size_t mbrtoc${bits}(char${bits}_t*?, const char*?, size_t, mbstate_t*?);
      size_t c${bits}rtomb(char*?, char${bits}_t, mbstate_t*?)`,
  ),
  "threads.h": names(`thrd_create thrd_equal thrd_current thrd_sleep thrd_exit thrd_detach thrd_join thrd_yield mtx_init
    mtx_lock mtx_timedlock mtx_trylock mtx_unlock mtx_destroy call_once cnd_init cnd_signal cnd_broadcast cnd_wait
    cnd_timedwait cnd_destroy tss_create tss_get tss_set tss_delete`),
  "stdatomic.h": `${names("atomic_init atomic_is_lock_free atomic_thread_fence atomic_signal_fence")};
    ${each(ATOMIC_OPERATIONS, (name) => `atomic_${name};atomic_${name}_explicit`)}`,
  "complex.h": each(
    "cacos casin catan ccos csin ctan cacosh casinh catanh ccosh csinh ctanh cexp clog cabs cpow csqrt carg cimag conj cproj creal",
    (name) => `${name};${name}f;${name}l`,
  ).concat(";CMPLX;CMPLXF;CMPLXL"),
};

/** Macros and variables whose values differ between systems, as `type name`. */
export const C_VALUES: Readonly<Record<string, string>> = {
  "stdio.h": `FILE* stdin; FILE* stdout; FILE* stderr;
    ${integers("BUFSIZ FILENAME_MAX FOPEN_MAX L_tmpnam TMP_MAX SEEK_SET SEEK_CUR SEEK_END _IOFBF _IOLBF _IONBF")}`,
  "stdlib.h": "int RAND_MAX; size_t MB_CUR_MAX",
  "errno.h": integers("errno EDOM ERANGE EILSEQ EINVAL ENOENT ENOMEM EACCES EEXIST"),
  "time.h": "clock_t CLOCKS_PER_SEC; int TIME_UTC",
  "math.h": `${integers("FP_INFINITE FP_NAN FP_NORMAL FP_SUBNORMAL FP_ZERO FP_ILOGB0 FP_ILOGBNAN")};
    ${integers("MATH_ERRNO MATH_ERREXCEPT math_errhandling")}; HUGE_VALL`,
  "locale.h": each("ALL COLLATE CTYPE MONETARY NUMERIC TIME", (name) => `int LC_${name}`),
  "signal.h": `${each("ABRT FPE ILL INT SEGV TERM", (name) => `int SIG${name}`)}; SIG_DFL; SIG_IGN; SIG_ERR`,
  "fenv.h": `${each("DIVBYZERO INEXACT INVALID OVERFLOW UNDERFLOW ALL_EXCEPT", (name) => `int FE_${name}`)};
    ${each("DOWNWARD TONEAREST TOWARDZERO UPWARD", (name) => `int FE_${name}`)}; FE_DFL_ENV`,
  "wchar.h": names("WEOF WCHAR_MIN WCHAR_MAX"),
  "stdint.h": names("WINT_MIN WINT_MAX SIG_ATOMIC_MIN SIG_ATOMIC_MAX"),
  "float.h": `${names("LDBL_MAX LDBL_MIN LDBL_TRUE_MIN LDBL_EPSILON")};
    ${integers("LDBL_DIG LDBL_MANT_DIG LDBL_MAX_EXP LDBL_MIN_EXP DECIMAL_DIG FLT_EVAL_METHOD FLT_ROUNDS")};
    ${each("FLT DBL LDBL", (kind) => each("DECIMAL_DIG HAS_SUBNORM MAX_10_EXP MIN_10_EXP", (name) => `int ${kind}_${name}`))}`,
  "threads.h": integers("thrd_success thrd_busy thrd_error thrd_nomem thrd_timedout mtx_plain mtx_recursive mtx_timed"),
  "stdatomic.h": each("relaxed consume acquire release acq_rel seq_cst", (name) => `memory_order_${name}`),
  "limits.h": "int MB_LEN_MAX",
};

/** Types that only C knows the inside of, and their headers. */
export const C_OPAQUE_TYPES: Readonly<Record<string, string>> = {
  "stdio.h": "FILE fpos_t",
  "wchar.h": "wchar_t wint_t mbstate_t",
  "wctype.h": "wctype_t wctrans_t",
  "uchar.h": "char16_t char32_t",
  "fenv.h": "fenv_t fexcept_t",
  "signal.h": "sig_atomic_t",
  "locale.h": "lconv",
  "stddef.h": "max_align_t",
  "stdint.h": [8, 16, 32, 64].map((bits) => `int_fast${bits}_t uint_fast${bits}_t`).join(" "),
  "threads.h": "thrd_t mtx_t cnd_t tss_t once_flag",
  "stdatomic.h": "atomic_flag atomic_bool atomic_int atomic_uint atomic_llong atomic_ullong atomic_size_t",
};

/** C's own types that have a name of several words. */
export const C_WORDY_TYPES: Readonly<Record<string, string>> = {
  long_long: "i64",
  unsigned_long: "u64",
  unsigned_long_long: "u64",
  long_double: "f64",
};

export const C_TYPE_ALIASES: Readonly<Record<string, string>> = {
  time_t: "i64",
  clock_t: "i64",
  ptrdiff_t: "i64",
  ssize_t: "i64",
  intptr_t: "i64",
  uintptr_t: "u64",
  intmax_t: "i64",
  uintmax_t: "u64",
  float_t: "f32",
  double_t: "f64",
  ...Object.fromEntries(
    [8, 16, 32, 64].flatMap((bits) => [
      [`int_least${bits}_t`, `i${bits}`],
      [`uint_least${bits}_t`, `u${bits}`],
    ]),
  ),
};

export const C_STRUCTS: Readonly<Record<string, { spelling: string; header: string; fields: string }>> = {
  div_t: { spelling: "div_t", header: "stdlib.h", fields: "int quot; int rem" },
  ldiv_t: { spelling: "ldiv_t", header: "stdlib.h", fields: "long quot; long rem" },
  lldiv_t: { spelling: "lldiv_t", header: "stdlib.h", fields: "long_long quot; long_long rem" },
  imaxdiv_t: { spelling: "imaxdiv_t", header: "inttypes.h", fields: "intmax_t quot; intmax_t rem" },
  timespec: { spelling: "struct timespec", header: "time.h", fields: "time_t tv_sec; long tv_nsec" },
  tm: {
    spelling: "struct tm",
    header: "time.h",
    fields: each("sec min hour mday mon year wday yday isdst", (name) => `int tm_${name}`),
  },
};
