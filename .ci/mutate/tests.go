package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A test is one test function, compiled with every fault switched off.
type test struct {
	binary, folder, name string
	took                 time.Duration // in processor time
}

// run reports whether the test passes. One that takes five times its usual
// processor time, or 8 GB, is in a loop that a fault has made endless.
func (t *test) run(environment string) (passed bool, took time.Duration, output []byte) {
	limit := 3 + int(5*cmp.Or(t.took, time.Minute).Seconds())
	command := exec.Command("sh", "-c", fmt.Sprintf(`ulimit -t %d; ulimit -v 8000000; exec "$@"`, limit), "sh",
		t.binary, "-test.failfast", "-test.run", "^"+t.name+"$")
	command.Dir = t.folder
	command.Env = append(os.Environ(), environment, "GOMAXPROCS=1", "RAPID_NOFAILFILE=true", "RAPID_SHRINKTIME=0s", "STALEMATE_CORPUS=")
	output, err := command.CombinedOutput()
	if command.ProcessState != nil {
		took = command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	}
	return err == nil, took, output
}

// traceTests runs the folders' tests, and returns those that reach each fault, the quickest first.
func traceTests(folders []string, overlay, scratch string) (map[int][]*test, error) {
	reaching, trace := map[int][]*test{}, filepath.Join(scratch, "trace")
	for k, folder := range folders {
		binary := filepath.Join(scratch, strconv.Itoa(k)+".test")
		if _, err := goTool("test", "-c", "-vet=off", "-overlay", overlay, "-o", binary, folder); err != nil {
			return nil, err
		}
		names, err := exec.Command(binary, "-test.list", "^Test").Output()
		if err != nil {
			return nil, err
		}
		for name := range strings.FieldsSeq(string(names)) {
			if strings.Contains(name, "Coq") { // these run a compiler, and none of the Go checker
				continue
			}
			if err := os.WriteFile(trace, nil, 0o600); err != nil {
				return nil, err
			}
			t := &test{binary: binary, folder: folder, name: name}
			passed, took, output := t.run("MUTANT_TRACE=" + trace)
			if t.took = took; !passed {
				return nil, fmt.Errorf("%s fails with no fault:\n%s", name, output)
			}
			ids, err := os.ReadFile(trace)
			if err != nil {
				return nil, err
			}
			for field := range strings.FieldsSeq(string(ids)) {
				id, _ := strconv.Atoi(field)
				reaching[id] = append(reaching[id], t)
			}
		}
	}
	for _, tests := range reaching {
		slices.SortFunc(tests, func(a, b *test) int { return cmp.Compare(a.took, b.took) })
	}
	return reaching, nil
}

// killed reports whether a test fails with the fault. Each package's tests stop once they have used up the budget.
func killed(f fault, tests []*test, budget time.Duration) bool {
	spent := map[string]time.Duration{}
	for _, t := range tests {
		if spent[t.folder] > budget || !strings.HasPrefix("./"+f.name, t.folder) {
			continue
		}
		if passed, _, _ := t.run("MUTANT=" + strconv.Itoa(f.id)); !passed {
			return true
		}
		spent[t.folder] += t.took
	}
	return false
}
