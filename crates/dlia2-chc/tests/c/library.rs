//! The models of the C library against the real functions, on every short string over a few letters.

use crate::lab::Lab;

/// `SAME` evaluates an expression with each library, and compares the results and what is left in `a`.
const DRIVER: &str = r#"
#define SIGN(x) ({ int v = (x); (v > 0) - (v < 0); })
#define AT(p) ({ char *q = (char *)(p); q ? q - a : -1; })
char a[32], b[32], s[32], t[32], kept[32], *end;
int order(const void *x, const void *y) { return *(char *)x - *(char *)y; }
long long result[2];
#define RUN(side, expression) memcpy(a, s, 32), memcpy(b, t, 32), result[side] = (long long)(expression);
#define SAME(real, model) { RUN(0, real) memcpy(kept, a, 32); RUN(1, model) \
    if (result[0] != result[1] || memcmp(kept, a, 32)) return printf("%s on '%s' '%s' %d\n", #real, s, t, n); }
void spell(char *text, int number) {
    memset(text, '#', 32);
    for (; number; number /= 9) *text++ = "0x7-aA \xe9,"[number % 9];
    *text = 0;
}
int main(void) {
    int n;
    for (n = -1; n < 256; n++) { CHARACTERS }
    for (int i = 0; i < 9 * 9 * 9 * 9; i++) for (int j = i % 7; j < 100; j += 7) {
        spell(s, i), spell(t, j), n = j % 4;
        STRINGS
    }
    const char *large[] = { "9223372036854775807", "9223372036854775808", "-9223372036854775808",
        "-9223372036854775809", "18446744073709551615", "18446744073709551616", "-18446744073709551616" };
    for (n = 0; n < 7; n++) { strcpy(s, large[n]); NUMBERS }
    return 0;
}
"#;

/// `@` marks the function that is the model's or the real one.
const CHARACTERS: &str = "!@isdigit(n); !@islower(n); !@isupper(n); !@isalpha(n); !@isalnum(n); !@isxdigit(n); !@isblank(n); \
    !@isspace(n); !@isascii(n); !@iscntrl(n); !@isprint(n); !@isgraph(n); !@ispunct(n); @tolower(n); @toupper(n); \
    @htons(n); @ntohs(n); @htonl(n); @ntohl(n); @abs(n); @labs(n); @llabs(n)";
const STRINGS: &str = "@strlen(a); @strnlen(a, n); AT(@stpcpy(a, b)); AT(@strcpy(a, b)); AT(@strcat(a, b)); AT(@strncpy(a, b, n)); \
    AT(@strncat(a, b, n)); AT(strcpy(a, @strdup(b))); AT(strcpy(a, @strndup(b, n))); SIGN(@memcmp(a, b, n)); !@bcmp(a, b, n); \
    (@bzero(a, n), 0); (@explicit_bzero(a, n), 0); SIGN(@strcmp(a, b)); SIGN(@strncmp(a, b, n)); SIGN(@strcasecmp(a, b)); \
    SIGN(@strncasecmp(a, b, n)); AT(@memchr(a, *b, n)); AT(@memrchr(a, *b, n)); AT(@strchr(a, *b)); AT(@strrchr(a, *b)); \
    AT(@strstr(a, b)); @strspn(a, b); @strcspn(a, b); AT(@strpbrk(a, b)); (end = a, @strsep(&end, b), AT(end)); \
    (@strtok_r(a, b, &end), AT(@strtok_r(0, b, &end))); (@strtok(a, b), AT(@strtok(0, b))); @atoi(a); @atol(a); @atoll(a); \
    @strtol(a, 0, n * 8); (@strtoul(a, &end, n * 8), AT(end)); (@qsort(a, strlen(a), 1, order), 0); \
    (qsort(a, n, 1, order), !@bsearch(b, a, n, 1, order))";
const NUMBERS: &str =
    "@strtol(a, 0, 10); @strtoll(a, 0, 0); @strtoul(a, 0, 10); @strtoull(a, 0, 10)";

#[test]
fn each_model_computes_what_the_real_function_does() {
    let read = |name: &str| {
        std::fs::read_to_string(format!("{}/../c/library/{name}.c", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    };
    let models: String = ["prelude", "ctype", "string", "stdlib"].map(read).concat();
    let all = [CHARACTERS, STRINGS, NUMBERS].join(";");
    let names: std::collections::BTreeSet<&str> =
        all.split('@').skip(1).filter_map(|it| it.split('(').next()).collect();
    // Those that no run here can compare are tested where `verify` follows them.
    let others =
        ["realloc", "reallocarray", "aligned_alloc", "posix_memalign", "srand", "__errno_location"];
    let headings = models.lines().filter(|it| {
        it.ends_with(['{', '}']) && it.starts_with(['c', 'i', 'l', 'u', 'v'])
            || it.starts_with("size_t s")
    });
    for name in headings.filter_map(|it| it.split('(').next()?.rsplit([' ', '*']).next()) {
        assert!(names.contains(name) || others.contains(&name), "{name} is not tested");
    }
    let renamed: String = names
        .iter()
        .chain(&others)
        .map(|it| format!("#undef {it}\n#define {it} model_{it}\n"))
        .collect();
    let restored: String = names.iter().chain(&others).map(|it| format!("#undef {it}\n")).collect();
    let compared =
        |list: &str| {
            String::from_iter(list.split(';').map(|it| {
                format!("SAME({}, {})\n", it.replace('@', ""), it.replace('@', "model_"))
            }))
        };
    let driver = DRIVER
        .replace("CHARACTERS", &compared(CHARACTERS))
        .replace("STRINGS", &compared(STRINGS))
        .replace("NUMBERS", &compared(NUMBERS));
    let headers: String = ["arpa/inet", "ctype", "stdio", "stdlib", "string", "strings"]
        .map(|it| format!("#include <{it}.h>\n"))
        .concat();
    let size = "size_t __dlia2_size(const void *block) { abort(); }";
    let run = Lab::new(format!(
        "#define _GNU_SOURCE\n{headers}{renamed}{models}{restored}{size}{driver}"
    ))
    .execute(&["p.c", "-fno-builtin"]);
    assert_eq!((&run.stdout[..], run.code), ("", Some(0)));
}
