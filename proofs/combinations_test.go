package proofs

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// networked draws a least-squares problem or its quadratic, with blocks, a delay
// for each link and, half of the time each, own delays and a limit on threads.
func networked(t *testing.T, random *rand.Rand) *reference.Problem {
	agents := 2 + random.IntN(4)
	spec, n := reference.Spec{}, 0
	for range agents {
		size := 1 + random.IntN(3)
		spec.Blocks = append(spec.Blocks, size)
		n += size
	}
	ownDelays := random.IntN(2)
	spec.Delays = prooftest.Must(reference.DenseMatrix(prooftest.Table(agents, func(i, j int) float64 {
		if i == j {
			return float64(ownDelays * random.IntN(3))
		}
		return float64(random.IntN(4))
	})))(t)
	if random.IntN(2) == 0 {
		spec.Threads = 1 + random.IntN(agents-1)
	}
	spec.Objective = prooftest.Quadratic(t, prooftest.Gram(prooftest.Data(random, n+2, n)), nil)
	return prooftest.Must(reference.NewProblem(spec))(t)
}

// worstLoad adds up, for each distance in time, the most that the agents who can
// update together at that distance pull on agent i. It tries every set of them.
func worstLoad(p *reference.Problem, i int, pulls []float64) float64 {
	heaviest := func(threads int, inReach func(j int) bool) float64 {
		best := 0.0
		for team := range uint(1) << len(pulls) {
			sum := 0.0
			for j, pull := range pulls {
				if team>>j&1 == 1 && inReach(j) {
					sum += pull
				}
			}
			if bits.OnesCount(team) <= threads {
				best = max(best, sum)
			}
		}
		return best
	}
	load := pulls[i] + heaviest(p.Threads()-1, func(j int) bool { return j != i })
	for distance := 1; distance <= p.LongestDelay(); distance++ {
		load += heaviest(p.Threads(), func(j int) bool { return p.Delay(i, j) >= distance })
		load += heaviest(p.Threads(), func(j int) bool { return p.Delay(j, i) >= distance })
	}
	return load
}

func TestWeightedAgreesWithEveryTeamOfAgents(t *testing.T) {
	for seed := range 60 {
		random := prooftest.Rand(seed)
		p := networked(t, random)
		couplings := p.Lipschitz()
		if seed%3 != 0 { // a weight for each variable
			couplings = p.Objective().(*reference.Quadratic).Q()
		}
		groups, _ := couplings.Dims()
		owners, weights := p.Owners(groups), make([]float64, groups)
		for k := range weights {
			weights[k] = math.Exp(random.NormFloat64() / 2)
		}
		for k := range groups {
			pulls := make([]float64, p.Agents())
			for l, weight := range weights {
				pulls[owners[l]] += math.Abs(couplings.At(k, l)) * weight
			}
			bound := 2 * weights[k] / worstLoad(p, owners[k], pulls)
			prooftest.Edge(t, "a weighted stepsize", bound, true, func(stepsize float64) bool {
				stepsizes := slices.Repeat([]float64{1e-9}, groups)
				stepsizes[k] = stepsize
				return verifyWeights(t, Weighted, p, stepsizes, weights) == nil
			})
		}
	}
}

// inTurns lets that many agents update at each step, in turn, with fresh reads.
func inTurns(agents, threads int) *reference.Recorded {
	schedule := &reference.Recorded{}
	for turn := range (agents + threads - 1) / threads {
		var idle []int
		for i := range agents {
			if i/threads != turn {
				idle = append(idle, i)
			}
		}
		schedule.Ages = append(schedule.Ages, []int{})
		schedule.Idle = append(schedule.Idle, idle)
	}
	return schedule
}

// growingTable follows a run in which agent 0 updates only at the first of so many
// rows, with the mean of its last two views, and the rest read fresh at every step.
func growingTable(q [][]float64, stepsizes []float64, rows int) *Table {
	const passes = 40
	table := &Table{Steered: 1}
	for k := range q {
		table.Variables = append(table.Variables, k)
	}
	x := slices.Repeat([]float64{1}, len(q))
	before := slices.Clone(x)
	for range passes {
		first := x
		table.Rows = nil
		for row := range rows {
			next := slices.Clone(x)
			for k := 1; k < len(q); k++ {
				next[k] -= stepsizes[k] * floats.Dot(q[k], x)
			}
			if row == 0 {
				next[0] -= stepsizes[0] * (x[0] + (floats.Dot(q[0][1:], x[1:])+floats.Dot(q[0][1:], before[1:]))/2)
			}
			before, x = x, next
			table.Rows = append(table.Rows, x)
		}
		table.Multiplier = x[1] / first[1]
		before = floats.ScaleTo(make([]float64, len(x)), 1/x[1], before)
		x = floats.ScaleTo(make([]float64, len(x)), 1/x[1], x)
	}
	return table
}

// The thread rule proves these stepsizes safe, although all the agents at once would diverge.
func TestNoHintUpdatesMoreAgentsThanThreads(t *testing.T) {
	for seed := range 12 {
		random := prooftest.Rand(seed)
		threads := 1 + seed%2
		agents := 10*threads + random.IntN(4)
		q := prooftest.Clique(agents, 0.5+0.4*random.Float64())
		schedule := inTurns(agents, threads)
		gaps := slices.Repeat([]int{len(schedule.Ages)}, agents)
		spec := reference.Spec{Objective: prooftest.Quadratic(t, q, nil), Delay: 1, Threads: threads}
		if random.IntN(2) == 0 {
			spec.Gaps = gaps
		}
		if random.IntN(2) == 0 {
			spec.L1 = []float64{0.1}
		}
		if random.IntN(2) == 0 {
			spec.OwnDelays = []int{1}
		}
		limited := prooftest.Must(reference.NewProblem(spec))(t)
		spec.Threads, spec.Gaps = 0, gaps
		unlimited := prooftest.Must(reference.NewProblem(spec))(t)
		stepsizes := limited.ThreadRule(0.99)
		for _, hint := range []Proof{
			{Table: growingTable(q, stepsizes, len(schedule.Ages))},
			{Fresh: &Fresh{Direction: slices.Repeat([]float64{1}, agents)}},
		} {
			w := &Witness{Claim: Divergence, Problem: unlimited, Stepsizes: stepsizes, Start: prooftest.Normals(random, agents), Schedule: schedule, Proof: hint}
			if finding := accepted(t, w, "from some start"); finding.Proof != hint {
				t.Fatalf("seed %d: with no limit, the hint was not the proof", seed)
			}
			w.Problem = limited
			rejectedAs(t, w, ErrUnconfirmed)
		}
	}
}
