package answer

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/stalemate/adversary/experiment"
	"example.com/stalemate/cmd/adversary/internal/console"
)

// Paper is the paper's experiment, rerun.
type Paper struct {
	Instances      int        `json:"instances"`
	Infrequent     comparison `json:"infrequent"`
	Slowest        comparison `json:"slowest"`
	Straggler      comparison `json:"straggler"`
	Figure         string     `json:"figure"`
	FigureInstance int        `json:"figure_instance"`
	remarks
}

type comparison struct {
	Local   ruleRuns `json:"local"`
	Stated  ruleRuns `json:"stated"`
	Printed ruleRuns `json:"printed"`
}

type ruleRuns struct {
	LeastStepsize    spread `json:"least_stepsize"`
	GreatestStepsize spread `json:"greatest_stepsize"`
	Stop             spread `json:"stop"`
	StopsInWindow    int    `json:"stops_in_window"`
	StopsInHorizon   int    `json:"stops_in_horizon"`
	Settle           spread `json:"settle"`
	Speedup          spread `json:"speedup"`
	Sooner           []int  `json:"sooner"`
	Lower            int    `json:"lower"`
	Higher           int    `json:"higher"`
}

type spread struct {
	Median   number `json:"median"`
	Least    number `json:"least"`
	Greatest number `json:"greatest"`
}

// NewPaper leaves the path of the figure to its caller.
func NewPaper(r *experiment.Result) *Paper {
	spreadOf := func(s experiment.Spread) spread { return spread{number(s.Median), number(s.Least), number(s.Greatest)} }
	runsOf := func(r experiment.Runs) ruleRuns {
		return ruleRuns{
			spreadOf(r.LeastStepsize), spreadOf(r.GreatestStepsize), spreadOf(r.Stop), r.StopsInWindow, r.StopsInHorizon,
			spreadOf(r.Settle), spreadOf(r.Speedup), append([]int{}, r.Sooner...), r.Lower, r.Higher,
		}
	}
	compared := func(c experiment.Comparison) comparison {
		return comparison{runsOf(c.Local), runsOf(c.Stated), runsOf(c.Printed)}
	}
	return &Paper{
		Instances: r.Instances, FigureInstance: r.Typical, remarks: remarks{r.Stopped, []string{}},
		Infrequent: compared(r.Infrequent), Slowest: compared(r.Slowest), Straggler: compared(r.Straggler),
	}
}

func (s spread) show(format func(float64) string) string {
	median := format(float64(s.Median))
	if s.Least == s.Greatest {
		return median
	}
	return fmt.Sprintf("%s (%s to %s)", median, format(float64(s.Least)), format(float64(s.Greatest)))
}

func showStep(step float64) string {
	if math.IsInf(step, 1) {
		return fmt.Sprintf(">%d", experiment.Horizon)
	}
	return fmt.Sprintf("%.0f", step)
}

func showStepsize(stepsize float64) string {
	return strings.Replace(fmt.Sprintf("%.2e", stepsize), "e-0", "e-", 1)
}

// showRatio keeps two digits, so that a narrow loss does not read as 1.0.
func showRatio(ratio float64) string {
	switch {
	case ratio < 1:
		return fmt.Sprintf("%.2f", ratio)
	case ratio < 10:
		return fmt.Sprintf("%.1f", ratio)
	default:
		return fmt.Sprintf("%.0f", ratio)
	}
}

// Describe implements [console.Answer].
func (a *Paper) Describe(t *console.Text) {
	t.Line("The paper's experiment on %s, in float64: median (range).", console.Count(a.Instances, "instance"))
	t.Blank()
	usual := a.Infrequent
	beside := func(label, paper, ours string) { t.Line("  %-27s%-8s%s", label, paper, ours) }
	stops := func(r ruleRuns) string {
		return fmt.Sprintf("%s; %d by step %d", r.Stop.show(showStep), r.StopsInWindow, experiment.Window)
	}
	beside("", "Paper", "Here")
	beside("Least local stepsize", "4.9e-4", usual.Local.LeastStepsize.show(showStepsize))
	beside("Greatest local stepsize", "2.8e-3", usual.Local.GreatestStepsize.show(showStepsize))
	beside("Global stepsize", "2.1e-4", usual.Stated.LeastStepsize.show(showStepsize)+" by the rule as stated")
	beside("Local run stops at step", "239", stops(usual.Local))
	beside("Global run, as printed", ">500", stops(usual.Printed))
	beside("Global run, as stated", "", stops(usual.Stated))

	a.Infrequent.describe(t, "Infrequent communication, as in the paper")
	a.Slowest.describe(t, "The slowest schedule found for each rule")
	a.Straggler.describe(t, "One straggler: delay 20 on its links, 0 to 2 elsewhere")
	t.Blank()
	t.Field("Settles", "The step from which the cost stays within 1% of its last value.")
	t.Field("Loses", "On how many instances the local rule settles later than this one.")
	t.Field("Minima", fmt.Sprintf("In the paper's setting, the stated global rule ends over 1%% lower than the local rule on %s, and over 1%% higher on %d.",
		console.Count(usual.Stated.Lower, "instance"), usual.Stated.Higher))
	t.Verbatim("Figure", fmt.Sprintf("%s (instance %d, the median speed-up)", a.Figure, a.FigureInstance))
	t.Notes(a.Notes)
}

func (c comparison) describe(t *console.Text, title string) {
	t.Blank()
	t.Line("%s", title)
	row := func(label, settles, speedup, loses string) {
		t.Line("%s", strings.TrimRight(fmt.Sprintf("  %-17s%-21s%-20s%s", label, settles, speedup, loses), " "))
	}
	rival := func(label string, r ruleRuns) {
		row(label, r.Settle.show(showStep), r.Speedup.show(showRatio), listInstances(r.Sooner))
	}
	row("", "Settles", "Local's speed-up", "Loses")
	row("local", c.Local.Settle.show(showStep), "", "")
	rival("global, printed", c.Printed)
	rival("global, stated", c.Stated)
}

// listInstances gives their number, and names as many as fit in a column.
func listInstances(instances []int) string {
	const shown = 3
	var names []string
	for _, instance := range instances[:min(len(instances), shown)] {
		names = append(names, "#"+strconv.Itoa(instance))
	}
	if len(instances) > shown {
		names = append(names, "…")
	}
	return strings.TrimSuffix(fmt.Sprintf("%d: %s", len(instances), strings.Join(names, " ")), ": ")
}
