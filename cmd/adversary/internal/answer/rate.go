package answer

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/cmd/adversary/internal/chart"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/proofs"
)

const (
	// RateTopic begins the names of a rate's files.
	RateTopic = "rate"
	// UsualFall is the factor that a budget is for, unless the user gives another.
	UsualFall = 1e-6
)

// A Target is the fall in the cost's excess that a user wants, and within how many steps, or 0.
type Target struct {
	Fall   float64 `json:"fall"`
	Within int     `json:"within,omitempty"`
}

// Rate is how many steps a tenfold fall in the distance to the minimiser takes, in the worst
// case. A figure that was not found is null.
type Rate struct {
	Verdict Verdict `json:"verdict"`
	AtMost  *number `json:"at_most"`
	AtLeast *number `json:"at_least"`
	Budget  *int    `json:"budget"`
	Target
	Certificate optional `json:"certificate"`
	Witness     optional `json:"witness"`
	Evidence    optional `json:"evidence"`
	Kind        optional `json:"kind"`
	Claim       optional `json:"claim"`
	ListedRun   *bool    `json:"listed_run"`
	// Simulation has 0 for a run that comes to rest, and null for one that does not converge too.
	Simulation struct {
		Slowest *number `json:"slowest"`
		Random  *number `json:"random"`
		Fresh   *number `json:"fresh"`
	} `json:"simulation"`
	Recommended bool `json:"recommended"`
	trial

	Result rate.Result `json:"-"`
}

// NewRate saves the proofs, and any evidence.
func NewRate(ctx context.Context, p *input.Problem, s input.Stepsizes, r rate.Result, target Target, folder outfile.Folder) (*Rate, error) {
	a := &Rate{Verdict: Unknown, Target: target, Result: r}
	if g := r.Guarantee; g != nil {
		a.Verdict, a.Kind, a.AtMost, a.Budget = Safe, optional(r.Certificate.Kind), tenfold(rounding.Up, g.Rate), budget(g, target.Fall)
	}
	if f := r.Finding; f != nil {
		a.Claim, a.ListedRun = optional(f.Claim), new(f.ListedRun || f.Claim == proofs.Cycle)
		if f.BreaksConvergence() {
			a.Verdict, s = Broken, s.Rounded(rounding.Up)
		} else {
			a.AtLeast = tenfold(rounding.Down, f.Rate)
		}
	}
	a.trial = newTrial(p, s, r.Notes...)
	a.Simulation.Slowest = tenfold(rounding.Nearest, r.Slowest)
	a.Simulation.Random = tenfold(rounding.Nearest, r.Random)
	a.Simulation.Fresh = tenfold(rounding.Nearest, r.Fresh)
	if r.Guarantee != nil && a.Budget == nil {
		a.note("The certificate bounds the long run, but not how far the cost may rise at first, so it gives no budget.")
	}
	a.noteStop(ctx, r.Stopped, "work")
	return a, a.save(folder)
}

func (a *Rate) save(folder outfile.Folder) (err error) {
	r := a.Result
	for _, file := range []struct {
		kind   string
		found  bool
		result interface{ Marshal() ([]byte, error) }
		path   *optional
	}{
		{kind: "certificate", found: r.Certificate != nil, result: r.Certificate, path: &a.Certificate},
		{kind: "witness", found: r.Witness != nil, result: r.Witness, path: &a.Witness},
		{kind: "evidence", found: r.Evidence != nil, result: r.Evidence, path: &a.Evidence},
	} {
		place := folder.File(RateTopic, file.kind)
		if file.found {
			*file.path, err = save(place, file.result)
		}
		if err != nil {
			return err
		}
		a.noteLeftover(place, *file.path)
	}
	return nil
}

// NoteChoice says where the stepsizes came from, when the user gave none.
func (a *Rate) NoteChoice(recommended bool) {
	a.Recommended = recommended
	if recommended {
		a.note(`No stepsizes were given, so these are the ones that "adversary certify" recommends.`)
	} else {
		a.note("No stepsizes were given, and none could be recommended, so these are the local rule's.")
	}
}

// CheckTarget fails unless the steps that the user allows are proved enough.
func (a *Rate) CheckTarget() error {
	switch {
	case a.Within == 0, a.Budget != nil && *a.Budget <= a.Within:
		return nil
	case a.Budget != nil:
		return console.FailedCheck(fmt.Sprintf("--within %d is not met: the budget proved is %s", a.Within, console.Count(*a.Budget, "step")))
	case a.Verdict == Broken:
		return console.FailedCheck(fmt.Sprintf("--within %d is not met: these stepsizes do not converge", a.Within))
	}
	return console.FailedCheck(fmt.Sprintf("--within %d is not met: no budget was proved", a.Within))
}

// Describe implements [console.Answer].
func (a *Rate) Describe(t *console.Text) {
	t.Line("%s", a.headline())
	if a.Verdict != Broken {
		a.describeTable(t)
	}
	a.introduce(t)
	if a.Budget != nil {
		t.Field("Budget", describeBudget(*a.Budget, a.Fall))
	}
	if f := a.Result.Finding; a.Verdict == Broken {
		t.Field("Proved", f.Statement)
		t.Field("Meaning", `There is no rate to prove. "adversary bracket" finds stepsizes that are safe.`)
	} else if f != nil {
		t.Field("Witness", f.Statement)
	}
	var files []string
	for _, path := range []optional{a.Certificate, a.Witness} {
		if path != "" {
			files = append(files, console.Path(path))
		}
	}
	if files != nil {
		t.Verbatim("Check it", "adversary verify "+strings.Join(files, " "))
	}
	if a.Evidence != "" {
		t.Verbatim("Evidence", "adversary solve --replay "+console.Path(a.Evidence))
	}
	t.Notes(a.Notes)
}

func (a *Rate) headline() string {
	at := a.Stepsizes.Name()
	if a.Recommended {
		at = "the recommended stepsizes"
	}
	const worstCase = "At %s, a tenfold fall takes %s steps in the long run, at worst%s."
	most, least := tenfoldCell(rounding.Up, a.AtMost), tenfoldCell(rounding.Down, a.AtLeast)
	switch {
	case a.Verdict == Broken:
		return fmt.Sprintf("broken at %s: %s, so there is no rate.", at, Failure(a.Result.Finding))
	case a.AtMost != nil && a.AtLeast != nil:
		return fmt.Sprintf(worstCase, at, "from "+least+" to "+most, "")
	case a.AtMost != nil:
		return fmt.Sprintf(worstCase, at, "at most "+most, "")
	case a.AtLeast != nil:
		return fmt.Sprintf(worstCase, at, "at least "+least, ", and no limit was proved")
	}
	return fmt.Sprintf("unknown at %s: no rate was proved.", at)
}

func (a *Rate) describeTable(t *console.Text) {
	row := func(label, cell string) { t.Line("  %-39s%s", label, cell) }
	proved := func(side rounding.Direction, steps *number, how string) string {
		if steps == nil {
			return "none proved"
		}
		return fmt.Sprintf("%s (%s)", tenfoldCell(side, steps), how)
	}
	t.Blank()
	row("Distance to the minimiser", "steps for a tenfold fall, in the long run")
	row("Every schedule: proved at most", proved(rounding.Up, a.AtMost, string(a.Kind)))
	row("Some schedule: proved at least", proved(rounding.Down, a.AtLeast, proofName(a.Result.Finding)))
	if a.Evidence != "" {
		row("Simulation: the slowest run found", simulatedCell(a.Result.Slowest))
	}
	row("Simulation: random delays", simulatedCell(a.Result.Random))
	row("Simulation: fresh reads", simulatedCell(a.Result.Fresh))
}

func (a *Rate) point() point {
	most := cell{column: column{key: "at_most", title: "proved at most", side: rounding.Up, role: chart.Safe}, value: orNaN(a.AtMost)}
	least := cell{column: column{key: "at_least", title: "proved at least", side: rounding.Down, role: chart.Broken}, value: orNaN(a.AtLeast)}
	if a.Verdict == Broken {
		least.value, least.word = math.Inf(1), "broken"
	}
	random := cell{column: column{key: "random", title: "simulated: random", role: chart.Random}, value: orNaN(a.Simulation.Random)}
	budget := cell{column: column{key: "budget", title: "budget"}, value: orNaN(a.Budget)}
	return point{
		subject: a.subject, measure: "Steps for a tenfold fall", scale: a.Stepsizes.Scale(),
		cells: []cell{most, least, random, budget}, files: []optional{a.Certificate, a.Witness},
	}
}

// proofName names the hint that proved a run slow.
func proofName(f *proofs.Finding) string {
	switch {
	case f == nil:
		return ""
	case f.Proof.Mode != nil:
		return "mode"
	case f.Proof.Table != nil:
		return "table"
	}
	return "rayleigh"
}

// tenfold returns the steps in which a rate makes a tenfold fall, or nil if it makes none.
func tenfold(side rounding.Direction, factor float64) *number {
	const roundings = 1e-14 // covers those of a logarithm and a quotient
	steps := rate.Tenfold(factor)
	switch {
	case math.IsNaN(steps) || math.IsInf(steps, 0):
		return nil
	case side == rounding.Up:
		steps *= 1 + roundings
	case side == rounding.Down:
		steps *= 1 - roundings
	}
	return new(number(side.Shorten(steps)))
}

// tenfoldCell shows a proved figure to four digits, and a simulated one to three.
func tenfoldCell(side rounding.Direction, steps *number) string {
	if steps == nil {
		return ""
	}
	digits := 4
	if side == rounding.Nearest {
		digits = 3
	}
	return strconv.FormatFloat(side.Round(float64(*steps), digits), 'f', -1, 64)
}

func simulatedCell(factor float64) string {
	switch {
	case math.IsNaN(factor):
		return "not run"
	case factor == 0:
		return "comes to rest"
	case factor >= 1:
		return "does not converge"
	}
	return "about " + tenfoldCell(rounding.Nearest, tenfold(rounding.Nearest, factor))
}

func budget(g *proofs.Guarantee, fall float64) *int {
	steps, ok := g.Budget(fall)
	if !ok {
		return nil
	}
	return &steps
}

func describeBudget(steps int, fall float64) string {
	return fmt.Sprintf("From step %d on, the cost's excess over its minimum is at most %v times its first value, "+
		"from every start and under every schedule.", steps, fall)
}
