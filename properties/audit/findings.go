package audit

import (
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference"
)

// Findings says in plain words all that is wrong with a run that was meant to
// finish, and is empty if nothing is. A finding is one of these:
//
//   - An update is wrong, is missing, or could not be checked.
//   - The run diverged, ended above its start, or swings without descending.
//   - The stepsizes fail on one thread with no delays.
//   - Right updates break the descent inequality, so the objective is at fault.
//   - No labelling keeps within what the problem declares, unless [Options.FreeRunning] is set.
//
// A run that is only slow has no finding, and nor have stepsizes that are only beyond the local rule.
func (r *Report) Findings() []string {
	findings := []string{r.wrongUpdates(), r.incomplete(), r.failure()}
	if r.Valid() && r.Descent.Violation > 0 {
		findings = append(findings, fmt.Sprintf("The descent inequality fails at step %d although the updates are right, "+
			"so the objective's gradient or its constants L_ij are wrong.", r.Descent.Violation))
	}
	if r.surelyBeyond && !r.freeRunning {
		findings = append(findings, r.BeyondDeclared+" If the solver enforces no such bounds, set Options.FreeRunning.")
	}
	return slices.DeleteFunc(findings, func(finding string) bool { return finding == "" })
}

func (r *Report) wrongUpdates() string {
	if r.Valid() {
		return ""
	}
	f := r.Faults[0]
	cause := f.Cause
	if r.Slip != nil {
		cause = r.Slip.Explanation
	}
	if r.Slip != nil && r.Slip.Tolerance > 0 {
		cause += fmt.Sprintf(" The audit passes with Options.Tolerance at %g.", r.Slip.Tolerance)
	}
	if r.LikelyMomentum != nil {
		cause += fmt.Sprintf(" If that is meant, set Spec.Momentum to %v.", r.LikelyMomentum)
	}
	return strings.TrimSpace(fmt.Sprintf("Wrong updates: %d of %d. Agent %d's version %d has x[%d] = %v, but it should be %v to within %.2g. %s",
		r.Faulty, r.Updates, f.Agent, f.Version, f.Variable, f.Seen, f.Expected, f.Tolerance, cause))
}

func (r *Report) incomplete() string {
	switch {
	case len(r.lost) > 0:
		return fmt.Sprintf("%s wrote versions that were never recorded, so the audit is incomplete.", listed("Agent", r.lost))
	case r.CutLine > 0:
		return fmt.Sprintf("Line %d is cut short, so the audit is incomplete.", r.CutLine)
	case r.Unchecked > 0 && r.Outcome.Trend != Diverged:
		return fmt.Sprintf("%s could not be checked, for an overflow or a value that is not finite.", count(r.Unchecked, "update"))
	}
	return ""
}

// failure says how the run failed to descend, and why if its updates were right.
func (r *Report) failure() string {
	var what string
	switch {
	case r.Outcome.Trend == Diverged:
		what = fmt.Sprintf("The run diverged, from step %d of %d on.", r.Outcome.Since, r.Steps)
	case r.Outcome.Trend == Converged:
		return ""
	case r.ascended:
		what = fmt.Sprintf("The run ended above its start: f rose from %.6g to %.6g.", r.Descent.Start, r.Descent.Cost)
	case r.swings:
		what = "The run swings, and f gets no lower."
	case r.failsOnOneThread():
		what = "The run did not converge."
	default:
		return ""
	}
	switch {
	case !r.Valid():
		return what
	case r.failsOnOneThread():
		return what + " The stepsizes fail on one thread with no delays too, so staleness is not to blame." + r.allowedOn(serial(r.Observed), "On one thread")
	case r.Threads == 1 && r.Ages.Greatest == 0:
		return what + " It had one thread and no delays, so staleness is not to blame."
	case r.OneThread != "":
		return what + " The stepsizes work on one thread with no delays, so stale reads or updates at the same time are to blame." +
			r.allowedOn(r.Observed, "For the delays and threads that occurred")
	}
	return what
}

// allowedOn gives the local rule's advice for a network, unless the run's stepsizes follow it.
func (r *Report) allowedOn(p *reference.Problem, where string) string {
	load := slices.Max(loads(p, r.Stepsizes))
	if insideRule(p, load) {
		return ""
	}
	// Three digits cannot round a share of 0.95 up past the bound.
	if r.OneRate() {
		return fmt.Sprintf(" %s, the local rule allows a rate of %.3g in place of %v.", where, advisedShare/load*r.Stepsizes[0], r.Stepsizes[0])
	}
	return fmt.Sprintf(" %s, the local rule allows %.3g times these stepsizes.", where, advisedShare/load)
}
