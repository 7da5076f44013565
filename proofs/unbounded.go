package proofs

import (
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
)

const (
	// maxRestarted is the most variables for which a schedule is restarted, which takes a long run from each axis.
	maxRestarted = 32
	// A mode on up to fewCells cells takes under a second, so it goes before the weaker proofs.
	fewCells, maxCells = 800, 2600
	// maxColumnCells bounds the histories that a search for restarts keeps, one for each variable.
	maxColumnCells = 1 << 23
)

// An attempt returns nil unless it proves the iterates unbounded.
type attempt func(*work.Meter) (*Finding, error)

// unbounded tries the proof for which there is a hint, and then each in turn: the
// cheap ones first, and among those the ones about the listed run.
func (d *divergence) unbounded() (*Finding, error) {
	cells := d.plan.LiveCells()
	few, many := len(cells) <= fewCells, len(cells) <= maxCells
	seen := d.unseen == nil
	restartable := len(d.Start) <= maxRestarted && len(d.Start)*len(d.Start)*(d.plan.Depth+2) <= maxColumnCells
	var tooCostly error
	for _, method := range []struct {
		applies bool
		share   float64 // of the work limit
		attempt attempt
	}{
		{d.Proof.Mode != nil && many, 0.5, d.byMode(cells, d.Proof.Mode)},
		{d.Proof.Unroll > 0 && len(d.Start) <= maxRestarted, 0.25, d.byGivenRestart},
		{d.Proof.Fresh != nil, 0.25, d.byFresh(d.Proof.Fresh)},
		{d.Proof.Table != nil, 0.25, d.byTable(d.Proof.Table)},
		{few && d.trend.Change != nil, 0.25, d.byMode(cells, nil)},
		{seen && restartable, 1, d.byRestart},
		{seen, 0.1, d.byFresh(nil)},
		{seen, 0.3, d.byTable(nil)},
		{seen && many && !few, 0.8, d.byMode(cells, nil)},
	} {
		if !method.applies {
			continue
		}
		finding, err := method.attempt(d.meter.Within(method.share * workLimit))
		if errors.Is(err, ErrTooCostly) {
			tooCostly = err
		} else if err != nil {
			return nil, err
		} else if finding != nil {
			finding.Rate = d.trend.Rate
			return finding, nil
		}
	}
	return nil, tooCostly
}

// byMode proves the listed run itself unbounded. However slow the growth, that takes
// one pass, but the eigenvalue must be simple. It guesses the mode if that is nil.
func (d *divergence) byMode(cells []int, hint *Mode) attempt {
	return func(meter *work.Meter) (*Finding, error) {
		period, err := unbounded.NewPeriod(meter, d.plan, cells)
		if err != nil {
			return nil, err
		}
		mode := (*unbounded.Mode)(hint)
		if hint == nil {
			mode, err = guess.Mode(meter, d.plan, period, d.trend)
		}
		if mode == nil || !mode.Fits(len(cells)) {
			return nil, err
		}
		inverse, err := guess.Newton(meter, period, mode, hint == nil)
		if inverse == nil {
			return nil, err
		}
		change, err := period.Change(d.start, d.gradient)
		if err != nil {
			return nil, err
		}
		grows, excited, err := period.Check(mode, inverse, change)
		if d.missed = d.missed || grows; !excited {
			return nil, err
		}
		return d.listed(0, Proof{Mode: (*Mode)(mode)}), nil
	}
}

// restartLimit is the longest stretch worth trying.
func (d *divergence) restartLimit() int { return max(2*d.trend.Steps, 4*d.plan.Period) }

func (d *divergence) byGivenRestart(meter *work.Meter) (*Finding, error) {
	if d.Proof.Unroll%d.plan.Period != 0 {
		return nil, nil
	}
	return d.restarted(meter, d.Proof.Unroll)
}

// byRestart tries longer and longer stretches.
func (d *divergence) byRestart(meter *work.Meter) (*Finding, error) {
	stretches, allowance := guess.NewStretches(d.plan), meter
	for steps := d.plan.Period; ; steps *= 2 {
		var err error
		if steps, err = stretches.Next(meter, steps, d.restartLimit()); steps == 0 {
			return nil, err
		}
		finding, err := d.restarted(allowance, steps)
		if errors.Is(err, ErrTooCostly) && allowance != meter {
			return nil, nil
		}
		if finding != nil || err != nil {
			return finding, err
		}
		allowance = allowance.Within(workLimit / 10) // a failed proof is tried again, but not for long
	}
}

func (d *divergence) restarted(meter *work.Meter, steps int) (*Finding, error) {
	if proved, err := unbounded.Restarted(meter, d.plan, d.start, d.gradient, steps); !proved {
		return nil, err
	}
	return d.listed(steps, Proof{Unroll: steps}), nil
}

// listed is for the listed start, with the schedule restarted every so many steps, or never if that is 0.
func (d *divergence) listed(restart int, proof Proof) *Finding {
	start := "the listed start"
	if d.Problem.L1() != nil {
		start = "a large enough multiple of the listed start"
	}
	return &Finding{
		Unbounded: true, ListedRun: restart == 0 || d.readsBeforeStart() == nil, Steps: max(restart, d.plan.Period), Proof: proof,
		Statement: fmt.Sprintf("%s is bounded below, yet the iterates from %s are unbounded under %s.", costName(d.Problem), start, d.scheduleName(restart)),
	}
}

func (v *verifier) scheduleName(restart int) string {
	if restart == 0 || v.readsBeforeStart() == nil {
		return "the listed admissible schedule"
	}
	return fmt.Sprintf("an admissible schedule: the listed one, restarted every %s with no read from before the restart", replay.CountSteps(restart))
}

// byFresh proves that the synchronous method diverges. It guesses the direction if that is nil.
func (d *divergence) byFresh(hint *Fresh) attempt {
	return func(meter *work.Meter) (*Finding, error) {
		if hint == nil {
			direction, err := guess.Fresh(meter, d.plan, d.trend.Change)
			if direction == nil {
				return nil, err
			}
			hint = &Fresh{direction}
		}
		if proved, err := unbounded.Fresh(meter, d.plan, hint.Direction); !proved {
			return nil, err
		}
		return d.unlisted("even with fresh reads and no rests", 1, Proof{Fresh: hint})
	}
}

// byTable proves that some schedule diverges. It guesses the table if that is nil.
func (d *divergence) byTable(hint *Table) attempt {
	return func(meter *work.Meter) (*Finding, error) {
		if !unbounded.Steerable(d.plan, d.Schedule.Order) {
			return nil, nil
		}
		check := func(table *unbounded.Table) (bool, error) { return table.Check(meter, d.plan) }
		table := (*unbounded.Table)(hint)
		if hint == nil {
			var err error
			if table, err = guess.Table(meter, d.plan, d.trend, check); table == nil || err != nil {
				return nil, err
			}
		}
		if proved, err := check(table); !proved {
			return nil, err
		}
		return d.unlisted("under some admissible schedule", len(table.Rows), Proof{Table: (*Table)(table)})
	}
}

// unlisted is for a proof about another run than the listed one, which then only
// shows the failure. Where its growth may come from rounding, it must be proved to grow.
func (d *divergence) unlisted(schedule string, steps int, proof Proof) (*Finding, error) {
	if d.missed && d.unseen == nil && d.Problem.L1() == nil {
		if _, err := d.growth(); err != nil {
			return nil, err
		}
	}
	listed := "The listed run grows in float64, but was not itself proved unbounded."
	if d.unseen != nil {
		listed = "The listed run was not itself proved unbounded."
	}
	statement := fmt.Sprintf("%s is bounded below, yet from some start the iterates are unbounded %s. %s", costName(d.Problem), schedule, listed)
	return &Finding{Unbounded: true, Steps: steps, Proof: proof, Statement: statement}, nil
}
