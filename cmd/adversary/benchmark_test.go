package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// BenchmarkBrackets prints the table of docs/brackets.md, for the problem files
// in $STALEMATE_CORPUS/cases, or else for the built-in examples. It verifies
// every file that bracket writes.
func BenchmarkBrackets(b *testing.B) {
	folder := "examples"
	if corpus := os.Getenv("STALEMATE_CORPUS"); corpus != "" {
		folder = filepath.Join(corpus, "cases")
	}
	paths, _ := filepath.Glob(filepath.Join(folder, "*.json"))
	for b.Loop() {
		fmt.Println("| Problem | Convergence: safe | broken | Descent: safe | broken | Simulation: random | stalest | Seconds |")
		fmt.Println("|---|---|---|---|---|---|---|---|")
		for _, path := range paths {
			out, began := b.TempDir(), time.Now()
			var answer struct{ Convergence, Descent bracketSide }
			if err := json.Unmarshal(mustRun(b, "bracket", path, "--out", out, "--json"), &answer); err != nil {
				b.Fatal(err)
			}
			cells, seconds := []string{strings.TrimSuffix(filepath.Base(path), ".json")}, time.Since(began).Seconds()
			files := []string{"verify"}
			for _, side := range []bracketSide{answer.Convergence, answer.Descent} {
				cells = append(cells, scaleCell(side.Safe, side.Kind, "none"), scaleCell(side.Broken, side.Claim, "none"))
				for _, file := range []optional{side.Certificate, side.Witness} {
					if file != "" {
						files = append(files, string(file))
					}
				}
			}
			mustRun(b, files...)
			simulation := answer.Convergence.Simulation
			fmt.Printf("| %s | %s | %s | %.1f |\n", strings.Join(cells, " | "),
				scaleCell(simulation.Random, "", "not seen"), scaleCell(simulation.Stalest, "", "not seen"), seconds)
		}
	}
}

func mustRun(b *testing.B, args ...string) []byte {
	b.Helper()
	var stdout, stderr bytes.Buffer
	if status := execute(b.Context(), args, &console{stdout: &stdout, stderr: &stderr}); status != statusRan {
		b.Fatalf("%v exits %d: %s%s", args, status, &stdout, &stderr)
	}
	return stdout.Bytes()
}
