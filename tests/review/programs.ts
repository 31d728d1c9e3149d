/** Small programs, each with the things that could mislead a reader who has no parser. `N` stands for a number. */
const PARTS = {
  "a.ts": [
    "",
    `// It's "quoted" {
export function fN(a: number) {
  const b = a.replace(/["'{]/g, "}");
  if (a > N) {
    g(a);
  } else {
    h(a,
      b);
  }
  return \`
function inner() {
  one(\${a ? \`{\` : { b }.b});
}
two();
three();
\`;
}
/*
function old() {
  this is ] not code
}
four();
five();
*/
@tag(N)
class CN extends B {
  x = N;
  @field()
  y: string;
  one() {
    return 1
  }
  two() {}
  three() {}
  get four() { return 4 }
}
const tableN = {
a: 1,
b: [2],
c: 3,
d: 4,
e: 5,
f: 6,
g: 7
}
switch (N) {
  case 1:
    one();
    break;
  case 2:
  default:
    two();
}
`,
  ],
  "a.tsx": [
    "",
    `const VN = () => {
  const a = use(N)
  const b = a / 2 / 3
  return (
    <div title="a > b">
      Don't go to http://example.test
      <b>{a}</b>
      one
      two
      three
      four
      five
    </div>
  )
}
`,
  ],
  "a.py": [
    "",
    `@tag(
    N,
)
def fN(a):
    """It's text.

def inner(:
one
two
three
four
five
    """
    b = [
        1,
        2,
    ]
    if a:  # (
        g(a)
    elif b:
        h(a) + \\
one
    else:
        pass
    try:
        g("#")
    except E:
        pass
    return b


class CN:
\tx = N
\ty = 2

\tdef one(self):
\t\treturn 1

\tdef two(self):
\t\treturn 2
`,
  ],
  "a.go": [
    "package p\n",
    `func fN(a int) string {
\tb := '{'
\tswitch a {
\tcase 1:
\t\tg(a)
\tcase 2:
\t\th(b)
\t}
\treturn \`
func inner() {
}
one()
two()
three()
four()
\`
}

type TN struct {
\ta int
\tb int
}
`,
  ],
  "a.rs": [
    "",
    `#[derive(Debug)]
struct SN<'a> {
    a: &'a str,
}
/* outer { */
impl<'a> SN<'a> {
    fn one(&self) -> char {
        g(r#"
fn inner() { " }
one();
two();
three();
four();
five();
"#);
        '{'
    }
    fn two(&self) {}
    fn three(&self) {
        match self.a {
            "a" => 1,
            _ => 2,
        };
    }
}
`,
  ],
  "A.java": [
    "package p;\nclass A {\n",
    `  @Override
  int fN(int a) throws E {
    String b = """
  int inner() { "
  one();
  two();
  three();
  four();
  five();
  """;
    do {
      g('{');
    }
    while (a > N);
    return a;
  }

  enum EN {
    FIRST,
    TWO;
    void f() {}
  }
`,
    "}\n",
  ],
  "a.php": [
    "<p>It's a page (</p>\n<?php\n",
    `function fN($a) {
    $b = <<<TEXT
function inner( {
one();
two();
three();
four();
five();
TEXT;
    if ($a) {
        g('{');
    }
    return $b;
}
?>
one (
two
three
four
five
<?php
`,
  ],
};

export const PROGRAMS = Object.entries(PARTS).map(([name, [head, body, tail = ""]]) => ({
  name,
  text: head + [1, 2, 3].map((number) => body.replace(/N\b/g, number)).join("") + tail,
}));
