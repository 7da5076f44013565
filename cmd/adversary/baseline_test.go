package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// BenchmarkAgainstBaseline runs some commands with this source, and with the older build that
// $STALEMATE_BASELINE names. It reports how many times less CPU this one takes, and logs both
// headlines. The problems are in $STALEMATE_CORPUS/cases.
func BenchmarkAgainstBaseline(b *testing.B) {
	baseline, corpus := os.Getenv("STALEMATE_BASELINE"), os.Getenv("STALEMATE_CORPUS")
	if baseline == "" || corpus == "" {
		b.Skip("set STALEMATE_BASELINE and STALEMATE_CORPUS")
	}
	current := filepath.Join(b.TempDir(), "adversary")
	output, err := exec.CommandContext(b.Context(), "go", "build", "-o", current, ".").CombinedOutput()
	if err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	for _, line := range []string{
		"bracket gram-20.json",
		"bracket heart-logistic.json",
		"bracket dense-logistic.json",
		"bracket plate.json --stepsizes jacobi",
		"bracket sparse-logistic.json --stepsizes 1",
		"search lasso-200.json --stepsizes 1 --threads 3",
		"search lasso-200.json --stepsizes 1 --threads 4",
	} {
		b.Run(line, func(b *testing.B) {
			args := strings.Fields(line)
			args[1] = filepath.Join(corpus, "cases", args[1])
			var before, now float64
			for b.Loop() {
				before += cpuSeconds(b, baseline, args)
				now += cpuSeconds(b, current, args)
			}
			b.ReportMetric(before/now, "times-faster")
		})
	}
}

// cpuSeconds runs a command for at most three minutes, after which it keeps what it has proved.
func cpuSeconds(b *testing.B, program string, args []string) float64 {
	b.Helper()
	command := exec.CommandContext(b.Context(), program, args...)
	command.Args = append(command.Args, "--timeout", "3m", "--out", filepath.Join(b.TempDir(), "out"))
	output, err := command.Output()
	if len(output) == 0 {
		b.Fatalf("%s %v: %v", program, args, err)
	}
	seconds := (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
	headline, _, _ := strings.Cut(string(output), "\n")
	b.Logf("%s, %.1f s: %s", filepath.Base(program), seconds, headline)
	return seconds
}
