package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
)

// BenchmarkBrackets prints the table of docs/brackets.md, for the problem files
// in $STALEMATE_CORPUS/cases, or else for the built-in examples. It verifies
// every file that bracket writes.
func BenchmarkBrackets(b *testing.B) {
	folder := "internal/input/examples"
	if corpus := os.Getenv("STALEMATE_CORPUS"); corpus != "" {
		folder = filepath.Join(corpus, "cases")
	}
	paths, _ := filepath.Glob(filepath.Join(folder, "*.json"))
	for b.Loop() {
		fmt.Println("| Problem | Convergence: safe | broken | broken ÷ safe | Descent: safe | broken | Simulation: random | stalest | Seconds |")
		fmt.Println("|---|---|---|---|---|---|---|---|---|")
		for _, path := range paths {
			out, began := b.TempDir(), time.Now()
			var found answer.Bracket
			if err := json.Unmarshal(mustRun(b, "bracket", path, "--out", out, "--json"), &found); err != nil {
				b.Fatal(err)
			}
			cells, seconds := []string{strings.TrimSuffix(filepath.Base(path), ".json")}, time.Since(began).Seconds()
			files := []string{"verify"}
			for _, side := range found.Sides() {
				cells = append(cells, cell(side.Safe, side.Kind, "none"), cell(side.Broken, side.Claim, "none"))
				for _, file := range []string{string(side.Certificate), string(side.Witness)} {
					if file != "" {
						files = append(files, file)
					}
				}
			}
			mustRun(b, files...)
			ratio := "-"
			if c := found.Convergence; c.Safe != nil && c.Broken != nil {
				ratio = fmt.Sprintf("%.2f", *c.Broken / *c.Safe)
			}
			cells = slices.Insert(cells, 3, ratio)
			simulation := found.Convergence.Simulation
			fmt.Printf("| %s | %s | %s | %.1f |\n", strings.Join(cells, " | "),
				cell(simulation.Random, "", "not seen"), cell(simulation.Stalest, "", "not seen"), seconds)
		}
	}
}

func mustRun(b *testing.B, args ...string) []byte {
	b.Helper()
	var stdout, stderr bytes.Buffer
	if status := execute(b.Context(), args, &console.Console{Stdout: &stdout, Stderr: &stderr}); status != 0 {
		b.Fatalf("%v exits %d: %s%s", args, status, &stdout, &stderr)
	}
	return stdout.Bytes()
}

func cell[N ~float64, S ~string](scale *N, how S, missing string) string {
	if scale == nil {
		return missing
	}
	return strings.TrimSuffix(fmt.Sprintf("%s (%s)", console.Figure(*scale), how), " ()")
}
