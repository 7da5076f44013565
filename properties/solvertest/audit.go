package solvertest

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/audit"
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/atomicfile"
)

// Audit fails a test on each of the [audit.Report.Findings] in a recorded run. Call
// it once the solver's goroutines have ended. It returns the report, for any
// further demand, such as that the run converged.
//
// A solver and its audit call the same objective, so a wrong gradient there gives right
// updates. Audit therefore also checks an objective of your own: its gradient against
// its values, and its constants L_ij against its gradient, within [properties.Accurate].
//
// The history of a run that fails is saved in the test's [testing.T.ArtifactDir].
func Audit(t testing.TB, recorder *audit.Recorder, options audit.Options) *audit.Report {
	t.Helper()
	report, err := recorder.Check(t.Context(), options)
	if _, impossible := errors.AsType[*audit.HistoryError](err); impossible {
		saveHistory(t, recorder)
	}
	if err != nil {
		t.Fatalf("The run cannot be audited: %v.", err)
	}
	findings := report.Findings()
	if fault := objectiveFault(t, report); fault != "" {
		findings = slices.Insert(findings, 0, fault)
	}
	for _, finding := range findings {
		t.Error(finding)
	}
	if len(findings) > 0 {
		saveHistory(t, recorder)
		return report
	}
	t.Logf("No finding in %d updates. Outcome: %s. Threads at once: %d. Greatest age: %d.",
		report.Updates, report.Outcome.Trend, report.Threads, report.Ages.Greatest)
	if !report.WithinDeclared && !options.FreeRunning {
		t.Log(report.BeyondDeclared)
	}
	return report
}

// The checks of an objective grow with the square of the number of agents, and that of
// each L_ij apart with its cube. Above these sizes they would take many seconds.
const (
	mostAgents           = 1000
	mostAgentsInEachPair = 100
)

// objectiveFault checks an objective of the user's own, around the start and the end
// of a run. It returns the first fault that it finds, or nothing.
func objectiveFault(t testing.TB, report *audit.Report) string {
	t.Helper()
	p := report.Observed
	if _, known := catalog.FormulaOf(p.Objective()); known {
		return ""
	}
	if p.Agents() > mostAgents {
		t.Logf("The objective was not checked, since it has more than %d agents. Audit a smaller run too.", mostAgents)
		return ""
	}
	constants := properties.Assumption3
	if p.Agents() > mostAgentsInEachPair {
		constants = properties.Lemma1
	}
	// A wrong gradient may well break the constants too, so it is looked for first.
	fault := "The objective's gradient does not agree with its values"
	err := checkAround(t, properties.Gradient, report)
	if err == nil {
		fault = "The objective's gradient changes faster than its constants L_ij allow"
		err = checkAround(t, constants, report)
	}
	if err == nil {
		return ""
	}
	if _, violated := errors.AsType[*properties.Violation](err); !violated {
		fault = "The objective cannot be checked"
	}
	return fmt.Sprintf("%s: %v", fault, err)
}

// checkAround runs a check of the objective at the start, and at the end of a run that did not diverge.
func checkAround(t testing.TB, check properties.Check, report *audit.Report) error {
	t.Helper()
	p := report.Observed
	points := [][]float64{p.Start()}
	end := slices.Clone(report.X)
	p.Project(end)
	if report.Outcome.Trend != audit.Diverged && p.CheckStart(end) == nil {
		points = append(points, end)
	}
	for _, x := range points {
		run := reference.Run{Problem: p, Stepsizes: report.Stepsizes, Start: x, Schedule: reference.Fresh()}
		err := check(t.Context(), properties.Subject{}, properties.Case{Run: run})
		if errors.Is(err, properties.ErrUndecided) {
			t.Logf("The objective was not fully checked: %v.", err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// saveHistory keeps a run that failed, since the next one will differ.
func saveHistory(t testing.TB, recorder *audit.Recorder) {
	t.Helper()
	var history bytes.Buffer
	_, err := recorder.WriteTo(&history)
	if err == nil {
		err = atomicfile.Write(filepath.Join(t.ArtifactDir(), "history.jsonl"), history.Bytes())
	}
	if err != nil {
		t.Logf("The history was not saved: %v.", err)
		return
	}
	t.Log("go test -artifacts keeps the history of a run that fails.")
}
