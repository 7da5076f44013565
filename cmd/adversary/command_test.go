package main

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
)

// run executes a command line in this process, and returns all that it printed.
func run(ctx context.Context, args ...string) (status int, output string) {
	var printed strings.Builder
	status = execute(ctx, args, &console.Console{Stdout: &printed, Stderr: &printed})
	return status, printed.String()
}

func TestEveryExampleConvergesAndBreaks(t *testing.T) {
	if files, _ := filepath.Glob("internal/input/examples/*"); len(files) != len(input.Examples()) {
		t.Errorf("the files %v are not the %d listed examples", files, len(input.Examples()))
	}
	t.Chdir(t.TempDir())
	for _, e := range input.Examples() {
		if _, output := run(t.Context(), "solve", "--example", e.Name); !strings.HasPrefix(output, "converged in") {
			t.Errorf("%s:\n%s", e.Name, output)
		}
		status, output := run(t.Context(), "search", "--example", e.Name, "--expect", "broken")
		if status != 0 || strings.Count(output, "\n") > 24 {
			t.Errorf("%s: want a witness, on one screen:\n%s", e.Name, output)
		}
	}
}

func TestAnInterruptedCommandStillAnswers(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, command := range []string{"search", "solve"} {
		if status, output := run(ctx, command); status != 0 || !strings.Contains(output, "stopped early by an interrupt") {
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
