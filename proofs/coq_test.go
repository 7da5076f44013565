package proofs_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// requiredStatements must stay in the two modules of statements. Any others there are checked too.
var requiredStatements = map[string][]string{
	"Paper": {
		"lemma1", "lemma2", "lemma3", "lemma4", "lemma4_infinite",
		"descent_inequality", "square_summability", "theorem1", "theorem2", "remark2",
		"differentiable_has_gradient", "blockwise_projection", "runs_exist", "hypotheses_can_be_met",
		"second_limit_needs_repair", "lemma4_needs_repair",
	},
	"Extensions": {
		"extended_descent", "extended_summability", "extended_residual",
		"projection_is_proximal", "soft_threshold_is_proximal", "top_is_greatest_sum",
		"enough_threads_give_paper_load", "proximal_runs_exist", "extensions_can_be_met",
		"momentum_descent", "momentum_summability", "momentum_residual",
		"momentum_runs_exist", "momentum_can_be_met",
	},
}

// standardAxioms are those of Coq's own real numbers and classical logic.
var standardAxioms = []string{
	"ClassicalDedekindReals.sig_forall_dec",
	"ClassicalDedekindReals.sig_not_dec",
	"Classical_Prop.classic",
	"FunctionalExtensionality.functional_extensionality_dep",
}

func TestCoq(t *testing.T) {
	if _, err := exec.LookPath("coqc"); err != nil {
		const advice = "coqc is not on the PATH: install Coq 8.16 with `apt-get install coq`, or `opam install coq.8.16.1`"
		if os.Getenv("STALEMATE_REQUIRE_COQ") != "" {
			t.Fatal("STALEMATE_REQUIRE_COQ is set, but " + advice)
		}
		t.Skip(advice)
	}
	folder, files, runs := t.TempDir(), coqFiles(t), coqRuns(t)
	sources := map[string]string{"Audit.v": auditScript(t, files) + runsScript(runs)}
	for _, name := range files {
		sources[name] = readText(t, "coq", name)
	}
	for name, source := range sources {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
	}

	// Parallel waits for the package's serial tests, so Coq starts before it.
	var cpu time.Duration
	compiled := make(chan error, 1)
	go func() {
		var err error
		cpu, err = compileCoq(t.Context(), folder, append(files, "Audit.v"))
		compiled <- err
	}()
	t.Parallel()
	if err := <-compiled; err != nil {
		t.Fatal(err)
	}
	t.Logf("coqc took %.1f s of CPU", cpu.Seconds())

	t.Run("only standard axioms", func(t *testing.T) {
		if foreign := foreignAxioms(readText(t, folder, "assumptions.out")); len(foreign) > 0 {
			t.Errorf("the proofs assume %q", foreign)
		}
	})
	t.Run("a planted gap is noticed", func(t *testing.T) {
		foreign := foreignAxioms(readText(t, folder, "planted.out"))
		slices.Sort(foreign)
		if want := []string{"planted_axiom", "planted_gap"}; !slices.Equal(foreign, want) {
			t.Errorf("found %q, want %q", foreign, want)
		}
	})
	for _, run := range runs {
		t.Run(run.name, func(t *testing.T) {
			if run.compare(t, readText(t, folder, run.name+".out")); slices.Max(run.blocks) == 1 {
				run.compareLoads(t, readText(t, folder, run.name+"_loads.out"))
			}
		})
	}
}

// This needs no Coq, and also covers lemmas that no statement depends on.
func TestCoqSourcesAssumeNothing(t *testing.T) {
	forbidden := regexp.MustCompile(
		`\b(Admitted|Admit|admit|give_up|Axioms?|Parameters?|Conjectures?|Declare|Load|Unset|bypass_check)\b`)
	for _, name := range coqFiles(t) {
		for line, text := range strings.Split(readText(t, "coq", name), "\n") {
			if word := forbidden.FindString(text); word != "" {
				t.Errorf("coq/%s:%d: %s is not allowed", name, line+1, word)
			}
		}
	}
	if strings.Contains(readText(t, "coq", "Paper.v"), "Stalemate") {
		t.Error("Paper.v must be readable alone, but it imports another of our files")
	}
	imports := regexp.MustCompile(`.*Stalemate.*`).FindAllString(readText(t, "coq", "Extensions.v"), -1)
	if !slices.Equal(imports, []string{"From Stalemate Require Import Paper."}) {
		t.Errorf("Extensions.v must be readable with Paper.v alone, but it has %q", imports)
	}
}

func readText(t *testing.T, folder, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// coqFiles returns every Coq file, each after those that it imports.
func coqFiles(t *testing.T) []string {
	t.Helper()
	listed := slices.DeleteFunc(strings.Fields(readText(t, "coq", "_CoqProject")),
		func(word string) bool { return !strings.HasSuffix(word, ".v") })
	present, err := filepath.Glob(filepath.Join("coq", "*.v"))
	if err != nil {
		t.Fatal(err)
	}
	for i, path := range present {
		present[i] = filepath.Base(path)
	}
	if diff := cmp.Diff(present, slices.Sorted(slices.Values(listed))); diff != "" {
		t.Fatalf("_CoqProject must list every file (-present +listed):\n%s", diff)
	}
	return listed
}

func compileCoq(ctx context.Context, folder string, files []string) (cpu time.Duration, err error) {
	for _, name := range files {
		command := exec.CommandContext(ctx, "coqc", "-q", "-noglob", "-Q", ".", "Stalemate", name)
		command.Dir = folder
		// Most of the cost is loading the reals. A small minor heap, rare collections
		// and huge pages take about a third off, and change no result.
		command.Env = append(command.Environ(), "OCAMLRUNPARAM=s=1M,o=2000,a=0", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1")
		if output, err := command.CombinedOutput(); err != nil {
			return 0, fmt.Errorf("coqc %s: %w\n%s", name, err, output)
		}
		cpu += command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	}
	return cpu, nil
}

func coqStatements(t *testing.T, module string) (statements []string) {
	t.Helper()
	_, lastPart, _ := strings.Cut(readText(t, "coq", module+".v"), "(** * Statements *)")
	for _, match := range regexp.MustCompile(`\bDefinition\s+(\w+)`).FindAllStringSubmatch(lastPart, -1) {
		statements = append(statements, match[1])
	}
	for _, name := range requiredStatements[module] {
		if !slices.Contains(statements, name) {
			t.Fatalf("%s.v does not state %s", module, name)
		}
	}
	return statements
}

// auditScript has Coq check each proof against its statement, by the statement's
// full name, and list what all of them together assume.
func auditScript(t *testing.T, files []string) string {
	t.Helper()
	var script strings.Builder
	for _, name := range files {
		fmt.Fprintf(&script, "From Stalemate Require Import %s.\n", strings.TrimSuffix(name, ".v"))
	}
	script.WriteString("Definition everything := (\n")
	for module := range requiredStatements {
		for _, name := range coqStatements(t, module) {
			fmt.Fprintf(&script, "  (%[1]s_proved : Stalemate.%[2]s.%[1]s),\n", name, module)
		}
	}
	script.WriteString(computedClaims + `).
Redirect "assumptions" Print Assumptions everything.

Axiom planted_axiom : False.
Lemma planted_gap : False. Admitted.
Definition planted := (planted_axiom, planted_gap).
Redirect "planted" Print Assumptions planted.
`)
	return script.String()
}

// foreignAxioms reads the output of Print Assumptions, where each entry starts a
// line and its continuations are indented.
func foreignAxioms(printed string) (foreign []string) {
	for _, name := range regexp.MustCompile(`(?m)^\S+`).FindAllString(printed, -1) {
		if name != "Axioms:" && !slices.Contains(standardAxioms, name) {
			foreign = append(foreign, name)
		}
	}
	return foreign
}
