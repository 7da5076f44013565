package main

import (
	"context"
	"encoding/json"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// run executes a command line in this process, and returns all that it printed.
func run(ctx context.Context, args ...string) (status int, output string) {
	var printed strings.Builder
	status = execute(ctx, args, &console{stdout: &printed, stderr: &printed})
	return status, printed.String()
}

func TestEveryExampleConvergesAndBreaks(t *testing.T) {
	if files, _ := fs.Glob(exampleFiles, "examples/*"); len(files) != len(allExamples()) {
		t.Errorf("the files %v are not the %d listed examples", files, len(allExamples()))
	}
	t.Chdir(t.TempDir())
	for _, e := range allExamples() {
		if _, output := run(t.Context(), "solve", "--example", e.Name); !strings.HasPrefix(output, "converged in") {
			t.Errorf("%s:\n%s", e.Name, output)
		}
		status, output := run(t.Context(), "search", "--example", e.Name, "--expect", "broken")
		if status != statusRan || strings.Count(output, "\n") > 24 {
			t.Errorf("%s: want a witness, on one screen:\n%s", e.Name, output)
		}
	}
}

func TestAnInterruptedCommandStillAnswers(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, command := range []string{"search", "solve"} {
		if status, output := run(ctx, command); status != statusRan || !strings.Contains(output, "stopped early by an interrupt") {
			t.Errorf("%s exited with %d:\n%s", command, status, output)
		}
	}
}

func TestFileNamesCannotControlTheTerminal(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such names")
	}
	t.Chdir(t.TempDir())
	const name = "a\x1b[2J\u009b\r"
	if err := os.WriteFile(name+".json", []byte(`{"Q": [[1]], "delays": 0}`), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{
		{"search", name + ".json", "--scale", "2"}, {"verify", name + ".witness.json"}, {"verify", name + ".witness.json", "--json"},
		{"solve", name + ".json"}, {"solve", name}, {"example", name}, {name}, {"--" + name},
	} {
		if _, output := run(t.Context(), args...); strings.ContainsAny(output, "\x1b\u009b\r") || !strings.Contains(output, "[2J") {
			t.Errorf("%q printed %q", args, output)
		}
	}
}

func TestJSONShowsNonFiniteNumbersAsNull(t *testing.T) {
	got, err := json.Marshal(numbers([]float64{0.1, math.NaN(), math.Inf(-1)}))
	if err != nil || string(got) != "[0.1,null,null]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAResultThatCannotBeSavedIsKeptElsewhere(t *testing.T) {
	folder, spare := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", spare)
	t.Setenv("TMP", spare)
	out, err := prepareOut(filepath.Join(folder, "w.json"), "", nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(folder); err != nil { // which also shows that the check left nothing there
		t.Fatal(err)
	}
	_, err = out.save([]byte("result"))
	kept, _ := filepath.Glob(filepath.Join(spare, "*"))
	if err == nil || len(kept) != 1 || !strings.Contains(err.Error(), kept[0]) {
		t.Fatalf("got error %v, and kept %v", err, kept)
	}
	if data, _ := os.ReadFile(kept[0]); string(data) != "result" {
		t.Errorf("the copy holds %q", data)
	}
}
