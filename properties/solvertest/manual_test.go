package solvertest_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

var (
	goBlock     = regexp.MustCompile("(?s)```go\n(.*?)```")
	indentation = regexp.MustCompile(`(?m)^\t+`)
)

// Each block of Go in the page must be an excerpt of a file that is compiled and run.
func TestTheManualShowsCodeThatRuns(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return indentation.ReplaceAllString(string(text), "")
	}
	sources := read("../examples/audited/solver.go") + read("../examples/audited/solver_test.go") + read("solvertest_test.go")
	blocks := goBlock.FindAllStringSubmatch(read("../../docs/testing-a-solver.md"), -1)
	if len(blocks) == 0 {
		t.Error("the page has no Go")
	}
	for _, block := range blocks {
		if !strings.Contains(sources, block[1]) {
			t.Errorf("this is in no example:\n%s", block[1])
		}
	}
}
