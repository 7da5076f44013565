package properties_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A clone stands for the top of a checkout, so that no command writes into the real one.
type clone struct {
	top       string
	adversary string // the command, once it is built
}

func newClone(t *testing.T) *clone {
	t.Helper()
	c := &clone{top: t.TempDir()}
	if err := os.Mkdir(filepath.Join(c.top, "properties"), 0o700); err != nil {
		t.Fatal(err)
	}
	return c
}

func (c *clone) write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(c.top, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// run takes a command as a user at the top would type it. This test's own binary stands in for go test.
func (c *clone) run(t *testing.T, command string) (output string, failed bool) {
	t.Helper()
	var process *exec.Cmd
	if flags, is := strings.CutPrefix(command, "go test ./properties "); is {
		flags = strings.NewReplacer("-run ", "-test.run ", " -v", " -test.v").Replace(flags)
		process = exec.CommandContext(t.Context(), must(os.Executable()), strings.Fields(flags)...)
		process.Dir = filepath.Join(c.top, "properties")
	} else if pattern, is := strings.CutPrefix(command, "adversary verify "); is {
		files := must(filepath.Glob(filepath.Join(c.top, pattern)))
		process = exec.CommandContext(t.Context(), c.command(t), append([]string{"verify"}, files...)...)
	} else {
		t.Fatalf("the test cannot run %q", command)
	}
	process.Env = []string{} // which leaves out rapid's variables
	printed, err := process.CombinedOutput()
	return string(printed), err != nil
}

func (c *clone) command(t *testing.T) string {
	t.Helper()
	if c.adversary == "" {
		c.adversary = filepath.Join(c.top, "adversary.exe")
		build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", c.adversary, "../cmd/adversary")
		if output, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	return c.adversary
}

// wantLines requires whole lines in the given order, where … stands for anything.
func wantLines(t *testing.T, command, output, lines string) {
	t.Helper()
	rest := output
	for line := range strings.Lines(lines) {
		pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSuffix(line, "\n")), "…", ".*")
		place := regexp.MustCompile("(?m)^" + pattern + "$").FindStringIndex(rest)
		if place == nil {
			t.Errorf("%s does not print %q in its place:\n%s", command, line, output)
			return
		}
		rest = rest[place[1]:]
	}
}

var fencedBlock = regexp.MustCompile("(?:as `([^`]+)`:\n\n)?```(\\w+)\n((?s).*?)```")

// TestManual follows the console blocks of the manual, each of which is a command and some of its output.
func TestManual(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	c, commands := newClone(t), 0
	for _, page := range []string{"../docs/tutorial.md", "../docs/properties.md"} {
		for _, block := range fencedBlock.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
			file, language, text := block[1], block[2], block[3]
			if file != "" {
				c.write(t, file, text)
			}
			if language != "console" {
				continue
			}
			command, lines, _ := strings.Cut(strings.TrimPrefix(text, "$ "), "\n")
			output, failed := c.run(t, command)
			if failed != strings.Contains(lines, " fails: ") {
				t.Errorf("%s: failed is %t:\n%s", command, failed, output)
			}
			wantLines(t, command, output, lines)
			commands++
		}
	}
	if commands == 0 {
		t.Error("the manual has no commands")
	}
}

func TestFlags(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	c := newClone(t)
	c.write(t, "Q.csv", "2,1\n1,2\n")
	c.write(t, "saddle.yaml", "{Q: [[1, 0], [0, -1]], delays: 1}")
	c.write(t, "properties/here.yaml", "{Q: [[2, 1], [1, 2]], delays: 5}")
	for _, test := range []struct {
		flags, lines string
		fails        bool
	}{
		{flags: "-run TestPaper/Descent -rapid.checks 20 -v", lines: "=== RUN   TestPaper/Descent\n…: 20 cases passed…"},
		{flags: "-run TestPaper/seed=7/Lemma3 -rapid.seed 7 -rapid.checks 5 -v", lines: "…PASS: TestPaper/seed=7/Lemma3…"},
		{flags: "-run TestAdditions//Theorem1 -rapid.checks 4 -v", lines: "…PASS: TestAdditions/seed=1/Theorem1…"},
		{flags: "-run TestDescentInequality -problem Q.csv -delay 4 -v", lines: "…100 cases: N = 2, delays up to 4,…"},
		{flags: "-run TestDescentInequality -problem here.yaml -v", lines: "…100 cases: N = 2, delays up to 5,…"},
		{flags: "-run TestSquareSummability -scale 3 -seed 300", lines: "…-rapid.seed=30…\n    square summability fails: …", fails: true},
		{flags: "-run TestDescentInequality -problem Q.csv -delay 4 -jitter 1 -momentum 0.5 -rapid.checks 5 -v", lines: "…5 had momentum, with β = 0.5…\n…5 had jitter…"},
		{flags: "-run TestConvergence -momentum 0.5", lines: "-momentum needs -problem…", fails: true},
		{flags: "-run TestConvergence -with nesterov", lines: `-with: "nesterov" is not an addition…`, fails: true},
		{flags: "-run TestConvergence -problem none.json", lines: "-problem: …none.json…the top of the clone)", fails: true},
		{flags: "-run TestConvergence -problem saddle.yaml", lines: "-problem: saddle.yaml: f is unbounded below…", fails: true},
		{flags: "-run TestConvergence -scale 0", lines: "-scale is 0, but it must be a positive number", fails: true},
	} {
		output, failed := c.run(t, "go test ./properties "+test.flags)
		if failed != test.fails {
			t.Errorf("%s: failed is %t:\n%s", test.flags, failed, output)
		}
		wantLines(t, test.flags, output, test.lines)
	}
}
