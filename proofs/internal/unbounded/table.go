package unbounded

import (
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// MaxTableCells bounds the numbers in a table, with its neighbours and its history.
const MaxTableCells = 1 << 24

// A Table holds x(1), …, x(T) on some variables, continued by x(t + T) = Multiplier·x(t).
type Table struct {
	Multiplier float64
	Variables  []int
	Steered    int
	Rows       [][]float64
}

// A tube is the runs that stay near a table: each steered variable within its
// radius, and all the others together within drift in the norm ‖Γ^−½·‖₂.
type tube struct {
	*Network
	multiplier    float64
	center, radii [][]float64 // at times −Depth to T
	drift         float64
}

// Check reports whether averages of admissible steps can keep a run in a tube round the table
// for ever, away from 0, with a multiplier above ρ^T in size. Then the steps of some admissible
// run are not O(ρ^t). The plan must be [Steerable], and its Q semidefinite.
func (table *Table) Check(meter *work.Meter, plan *replay.Plan, rho rate.Rate) (bool, error) {
	if err := checkRate(plan, rho); err != nil {
		return false, err
	}
	steps, multiplier := len(table.Rows), math.Abs(table.Multiplier)
	// With a multiplier of 1, the table could be a minimiser that takes no steps.
	if !(multiplier > rho.AfterAtMost(steps)) || multiplier == 1 || replay.Extreme(multiplier) || steps == 0 || steps%plan.Period != 0 ||
		table.Steered < 1 || table.Steered > len(table.Variables) ||
		slices.ContainsFunc(table.Rows, func(row []float64) bool { return len(row) != len(table.Variables) }) {
		return false, nil
	}
	network := NewNetwork(plan, table.Variables, table.Steered, steps-1)
	if network == nil || network.Depth == 0 || steps+network.Depth >= MaxTableCells/len(network.Variables) {
		return false, nil
	}
	if network.Drifts() && multiplier < 1 { // a drift is not known to shrink, so only growth can outrun it
		return false, nil
	}
	u := newTube(network, table)
	// A pass shows how wide the tube must be at its start. Few entries carry an error on, so that soon settles.
	const passes = 5
	for range passes {
		gained, err := u.pass(meter)
		if err != nil {
			return false, err
		}
		if u.closes(gained) {
			return u.avoidsZero(), nil
		}
	}
	return false, nil
}

func newTube(network *Network, table *Table) *tube {
	u := &tube{Network: network, multiplier: math.Abs(table.Multiplier)}
	for t := -network.Depth - 1; t < len(table.Rows); t++ {
		row := make([]float64, len(network.Variables))
		copy(row, table.Rows[(t+len(table.Rows))%len(table.Rows)])
		if t < 0 {
			for k := range row {
				row[k] /= table.Multiplier
			}
		}
		u.center, u.radii = append(u.center, row), append(u.radii, make([]float64, len(row)))
	}
	return u
}

// pass sets the radii after time 0, and bounds what the drift gains. Fresh steps
// do not lengthen it, or else they diverge themselves.
func (u *tube) pass(meter *work.Meter) (gained float64, err error) {
	for _, radii := range u.radii {
		for i := u.Steered; i < len(radii); i++ {
			radii[i] = u.drift * math.Sqrt(u.Stepsizes[i]) * replay.Inflation
		}
	}
	sizes := make([]float64, len(u.Variables))
	for t := range len(u.center) - u.Depth - 1 {
		if err := meter.Spend(2 * u.StepCost()); err != nil {
			return 0, err
		}
		now := t + u.Depth
		u.Look(t, u.center[t:], u.radii[t:])
		for j := range sizes {
			sizes[j] = replay.Negligible
			for s := t; s <= now; s++ {
				sizes[j] = max(sizes[j], math.Abs(u.center[s][j])+u.radii[s][j])
			}
		}
		squares := 0.0
		for i, x := range u.center[now+1] {
			rounding, pushed := u.allowances(i, sizes, u.radii[now])
			if i < u.Steered {
				low, high := u.Reach(i)
				u.radii[now+1][i] = max(0, max(low-x, x-high)+rounding) * replay.Inflation
				continue
			}
			miss := math.Abs(u.Next(i, u.center[now])-x) + rounding + pushed
			squares += miss * miss / u.Stepsizes[i]
		}
		gained += math.Sqrt(squares)
	}
	return gained * replay.Inflation, nil
}

// allowances bounds the rounding of agent i's step, and its change from the errors of steered sources.
func (u *tube) allowances(i int, sizes, radii []float64) (rounding, pushed float64) {
	gross := 0.0
	for _, read := range u.Reads[i] {
		gross += math.Abs(read.Value) * sizes[read.Source]
		if int(read.Source) < u.Steered {
			pushed += math.Abs(read.Value) * radii[read.Source]
		}
	}
	kept := 1.0
	for _, read := range u.Own[i] {
		kept += math.Abs(read.Value)
	}
	return replay.Roundings(len(u.Reads[i])+len(u.Own[i])) * (kept*sizes[i] + u.Stepsizes[i]*gross), u.Stepsizes[i] * pushed
}

// closes reports whether the tube ends inside the multiple of its start. If not, it widens the start.
func (u *tube) closes(gained float64) bool {
	// A drift of drift/m at time 0 ends at most drift, if it gains no more than the difference.
	needed := gained * u.multiplier / (u.multiplier - 1) * replay.Inflation
	closed := !u.Drifts() || needed <= u.drift
	if !closed {
		u.drift = 2 * needed
	}
	for s, end := range u.radii[len(u.radii)-u.Depth-1:] {
		for i, radius := range end[:u.Steered] {
			if u.multiplier < 1 { // the next lap's tube is narrower
				radius = radius / u.multiplier * replay.Inflation
			}
			if !(radius <= u.radii[s][i]) {
				closed, u.radii[s][i] = false, 2*radius
			}
		}
	}
	return closed
}

func (u *tube) avoidsZero() bool {
	for t := u.Depth + 1; t < len(u.center); t++ {
		for i, x := range u.center[t][:u.Steered] {
			if math.Abs(x) > u.radii[t][i] {
				return true
			}
		}
	}
	return false
}
