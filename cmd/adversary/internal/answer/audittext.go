package answer

import (
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/properties/audit"
)

// The text form lists this many faults and agents.
const shownFaults, shownAgents = 3, 12

// Caveat implements [console.Qualified].
func (a *Audit) Caveat() string {
	if a.Mended {
		return "and the proofs below have Q mended for rounding"
	}
	return ""
}

// Describe implements [console.Answer].
func (a *Audit) Describe(t *console.Text) {
	a.describeOutcome(t)
	a.describeVerdicts(t)
	t.Blank()
	a.describeFaults(t)
	t.Field("Why", a.why())
	t.Field("Declared", a.declared.Summary())
	t.Field("Run", fmt.Sprintf("%s in %s of logical time", console.Count(a.Updates-a.LeftOut, "update"), console.Count(a.Steps, "step")))
	a.describeNetwork(t)
	a.describeAges(t)
	a.describeStepsizes(t)
	a.describeSafeRate(t)
	t.Field("Proved", a.Proved)
	a.describeCaps(t)
	t.Field("Descent", a.descent())
	t.Field("f", sinceStart(a.F, a.Report.Descent.Start))
	t.Field("Residual", sinceStart(a.Residual, a.Report.Timeline.Samples[0].Residual))
	if a.Problem != "" {
		t.Verbatim("Saved", string(a.Problem))
	}
	t.Notes(a.Notes)
}

func (a *Audit) describeOutcome(t *console.Text) {
	switch f := console.Figure(a.F); a.Outcome {
	case audit.Converged:
		t.Line("The run converged, from step %d of %d on.", a.Since, a.Steps)
	case audit.Diverged:
		t.Line("The run diverged, from step %d of %d on: f ends %s.", a.Since, a.Steps, strings.Replace("at "+f, "at beyond", "beyond", 1))
	case audit.Descending:
		t.Line("The run was still descending when it ended, at step %d.", a.Steps)
	default:
		t.Line("The run ended unconverged: f fell no lower after step %d of %d.", a.Since, a.Steps)
	}
}

func (a *Audit) describeVerdicts(t *console.Text) {
	switch {
	case a.Valid && a.Unchecked > 0:
		t.Line("valid: the %s that could be checked are Algorithm 1's.", console.Count(a.Updates-a.Unchecked, "update"))
	case a.Valid:
		t.Line("valid: each of %s is Algorithm 1's for the values that it read.", console.Count(a.Updates, "update"))
	case a.Slip != nil && a.Slip.Kind == audit.Inexact:
		t.Line("not valid: the values are nearly right, but off by more than rounding.")
	case a.Slip != nil && a.Slip.Kind == audit.MixedReads:
		t.Line("not valid: some updates used other values than those that they logged.")
	case a.Slip != nil && a.Slip.Kind == audit.OtherMomentum:
		t.Line("not valid as declared: the solver's momentum seems not to be the problem's.")
	case a.Slip != nil:
		t.Line("not valid as logged: the slip seems to be in the logging, not the solver.")
	default:
		f := a.Faults[0]
		t.Line("not valid: agent %d's version %d, on line %d, is not Algorithm 1's update.", f.Agent, f.Version, f.Line)
	}
	if a.Verdict == Safe {
		t.Line("safe: the stepsizes are proved for %s.", a.network())
	} else if a.Valid {
		t.Line("unknown: the stepsizes are not proved for %s.", a.network())
	}
}

// network names what a verdict rests on.
func (a *Audit) network() string {
	if a.Report.Observed.LeastAges() != nil {
		return "the delays, jitter and threads that occurred"
	}
	return "the delays and threads that occurred"
}

// momentumFlag gives the flag that declares the momentum of a slip.
func (s *slipAnswer) momentumFlag() string {
	if len(s.Momentum) > shownAgents {
		return "--momentum, with the list that --json has"
	}
	return "--momentum " + strings.ReplaceAll(strings.Trim(fmt.Sprint(s.Momentum), "[]"), " ", ",")
}

func (a *Audit) describeFaults(t *console.Text) {
	if a.Valid {
		return
	}
	faults := a.Faults[:min(len(a.Faults), shownFaults)]
	if a.Slip != nil {
		text := a.Slip.Explanation
		if a.Slip.Tolerance > 0 {
			text += fmt.Sprintf(" The audit passes with --tolerance %g.", a.Slip.Tolerance)
		}
		t.Field("Likely", text)
		if a.Slip.Momentum != nil {
			t.Verbatim("", "If that is meant, give "+a.Slip.momentumFlag())
		}
		faults = []faultAnswer{faults[0]}
		if a.Slip.Kind != audit.MixedReads {
			faults[0].Cause = "" // a guess from one update would only distract
		}
	}
	for _, f := range faults {
		t.Field("Fault", fmt.Sprintf("line %d: agent %d's version %d has x[%d] = %v, but it should be %v to within %.2g. %s",
			f.Line, f.Agent, f.Version, f.Variable, float64(f.Seen), float64(f.Expected), float64(f.Tolerance), f.Cause))
	}
	text := fmt.Sprintf("%d of %s", a.Faulty, console.Count(a.Updates, "update"))
	if a.Consequences > 0 && a.Slip == nil {
		text += fmt.Sprintf(". Another %d used the right value of a faulty one, so its record is wrong and not the solver's own copy.", a.Consequences)
	}
	t.Field("Wrong", text)
}

// why says whether staleness is to blame for a run that failed with right updates.
func (a *Audit) why() string {
	const (
		serial    = "on one thread with no delays"
		blameless = "Staleness is not to blame: "
	)
	failed, replay := a.Diverged || a.rose(), a.Report.OneThread
	blame := "."
	if failed {
		blame = ", so stale reads or updates at the same time are to blame."
	}
	switch {
	case !a.Valid, a.Verdict == Safe:
		return ""
	case replay == audit.Diverged:
		return blameless + "the stepsizes fail " + serial + " too, where a float64 replay diverges."
	case replay == audit.Stalled:
		return blameless + "the stepsizes fail " + serial + " too, where a float64 replay swings without converging."
	case !failed && a.Outcome != audit.Stalled:
		return ""
	case a.Threads == 1 && a.Ages.Greatest == 0:
		return blameless + "the run itself was " + serial + "."
	case a.OneThreadSafe:
		return "The stepsizes are proved safe " + serial + blame
	case replay != "":
		return "In a float64 replay the stepsizes work " + serial + blame
	}
	return ""
}

// rose reports whether f ends above its start, by enough to show in print.
func (a *Audit) rose() bool {
	return !(rounding.Nearest.Shorten(float64(a.F)) <= rounding.Nearest.Shorten(float64(a.Descent.Start)))
}

func (a *Audit) describeSafeRate(t *console.Text) {
	if a.SafeRate == nil {
		return
	}
	t.Field("Safe rate", fmt.Sprintf("%s in place of %s, proved for %s",
		rounding.Down.Figure(float64(*a.SafeRate)), console.Figure(a.Report.Stepsizes[0]), a.network()))
}

// descent says that the inequality holds only where that is good news.
func (a *Audit) descent() string {
	d := a.Descent
	switch {
	case !d.Holds:
		return fmt.Sprintf("the inequality first fails at step %d", d.Violation)
	case !a.WithinRule && (a.Diverged || a.rose()):
		return "none: f rose, as the inequality lets it once a stepsize is beyond the local rule"
	case a.Diverged || a.rose():
		return fmt.Sprintf("f rose, although the inequality was not seen to fail at the %s checked", console.Count(d.Checked, "step"))
	case d.Bound > d.Start:
		return fmt.Sprintf("none is promised: at these stepsizes the inequality lets f rise to %s", console.Figure(d.Bound))
	}
	return fmt.Sprintf("the inequality holds in float64 at the %s checked; at the last, f is %s and its bound %s",
		console.Count(d.Checked, "step"), console.Figure(d.Cost), console.Figure(d.Bound))
}

func (a *Audit) describeNetwork(t *console.Text) {
	text := fmt.Sprintf("%s at once, delays up to %d", console.Count(a.Threads, "thread"), a.Report.Observed.LongestDelay())
	if a.OwnDelay > 0 {
		text += fmt.Sprintf(", an own delay of %d", a.OwnDelay)
	}
	t.Field("Occurred", fmt.Sprintf("%s and gaps up to %d", text, slices.Max(a.Gaps)))
	a.describeJitter(t)
	// Where threads take turns at the agents, a link's own delay is only chance.
	if len(a.Gaps) > shownAgents || 2*a.Threads <= len(a.Gaps) {
		t.Field("", "--json and --out have them for each link and agent")
		return
	}
	a.Delays.describe(t, "delays")
	t.Verbatim("", "gaps: "+strings.ReplaceAll(fmt.Sprint(a.Gaps), " ", ", "))
	if a.LeastAges.Nonzeros() > 0 {
		a.LeastAges.describe(t, "least ages")
	}
}

func (m delayMatrix) describe(t *console.Text, name string) {
	t.Verbatim("", name+":")
	for _, row := range m.Dense() {
		t.Verbatim("", "  - "+strings.ReplaceAll(fmt.Sprintf("%.0f", row), " ", ", "))
	}
}

// describeJitter says nothing if every link was read fresh at some time.
func (a *Audit) describeJitter(t *console.Text) {
	p := a.Report.Observed
	if p.LeastAges() == nil {
		return
	}
	neverFresh, widest := 0, 0
	for k, least := range p.LeastAges() {
		if least > 0 {
			neverFresh++
		}
		widest = max(widest, p.Links()[k].Delay-least)
	}
	jitter := fmt.Sprintf("a jitter of up to %d", widest)
	if widest == 0 {
		jitter = "constant delays"
	}
	t.Field("", fmt.Sprintf("%s, with least ages up to %d on %d of %s",
		jitter, slices.Max(p.LeastAges()), neverFresh, console.Count(len(p.Links()), "link")))
}

func (a *Audit) describeAges(t *console.Text) {
	w := a.Ages.Worst
	if w == nil {
		return
	}
	source := fmt.Sprintf("agent %d", w.Source)
	if w.Source == w.Agent {
		source = "its own block"
	}
	t.Field("Ages", fmt.Sprintf("median %d, 99th percentile %d, greatest %d", a.Ages.Median, a.Ages.P99, a.Ages.Greatest))
	t.Field("", fmt.Sprintf("The stalest was agent %d's read of %s at step %d, for its version %d (line %d).", w.Agent, source, w.Step, w.Version, w.Line))
}

func (a *Audit) describeStepsizes(t *console.Text) {
	rule := "the local rule"
	if a.Threads < len(a.Gaps) {
		rule = fmt.Sprintf("the local rule on %s", console.Count(a.Threads, "thread"))
	}
	if a.Report.Observed.Spec().Momentum != nil {
		rule += " with momentum"
	}
	if a.WithinRule {
		t.Field("Stepsizes", fmt.Sprintf("%s: within %s for these delays", a.Used.Rounded(SideOf(a.Conclusion)).Summary(), rule))
		return
	}
	t.Field("Stepsizes", fmt.Sprintf("%s: beyond %s for %s", a.Used.Rounded(SideOf(a.Conclusion)).Summary(), rule, console.Count(len(a.Beyond), "agent")))
	if a.Verdict == Safe {
		return
	}
	if a.SafeRate == nil {
		a.describeAllowed(t)
	}
	if a.SafeThreads != nil {
		t.Field("Threads", fmt.Sprintf("With at most %s and the same delays, these stepsizes are proved safe.", console.Count(*a.SafeThreads, "thread")))
	}
}

// describeAllowed says what the local rule allows to the agents that are beyond it.
func (a *Audit) describeAllowed(t *console.Text) {
	p := a.Report.Observed
	used, advised := p.AgentStepsizes(a.Used.Values), p.AgentStepsizes(a.Report.Rule.Recommended)
	switch {
	case a.Report.OneRate():
		t.Field("", fmt.Sprintf("that rule allows one rate of %s", rounding.Down.Figure(slices.Min(advised))))
	case len(a.Beyond) > shownFaults:
		var lowered []float64
		for _, i := range a.Beyond {
			lowered = append(lowered, advised[i])
		}
		t.Field("", fmt.Sprintf("that rule allows them %s (--json has each agent's)", rounding.Down.Span(lowered)))
	default:
		for _, i := range a.Beyond {
			t.Field("", fmt.Sprintf("agent %d should use %s in place of %s", i, rounding.Down.Figure(advised[i]), console.Figure(used[i])))
		}
	}
}

func (a *Audit) describeCaps(t *console.Text) {
	if len(a.Caps) == 0 {
		return
	}
	system := "at most " + console.Count(a.Threads, "thread")
	if a.OwnDelay == 0 && a.Ages.Greatest > 0 {
		system += ", with own blocks read fresh,"
	}
	t.Field("Caps", fmt.Sprintf("Discard updates staler than a cap, and on %s these stepsizes are proved safe:", system))
	const row = "%6s%11s   %s"
	t.Verbatim("", fmt.Sprintf(row, "cap", "discarded", "stepsizes"))
	for _, c := range a.Caps {
		stepsizes := c.span
		if c.CoversRun {
			stepsizes += ", or yours"
		}
		t.Verbatim("", fmt.Sprintf(row, fmt.Sprint(c.Delay), fmt.Sprintf("%.3g%%", 100*c.Discarded), stepsizes))
	}
}
