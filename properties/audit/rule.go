package audit

import "example.com/stalemate/reference"

// advisedShare keeps advice clear of the edge of what is safe, where runs are slow.
const advisedShare = 0.95

// A Rule compares a run's stepsizes with the local rule, for the network that occurred.
type Rule struct {
	// Scales holds each agent's stepsize as a multiple of its bound in Theorem 1,
	// which takes no account of threads.
	Scales []float64

	// Beyond lists the agents that break the rule, in its sharper form for the threads that occurred.
	Beyond []int

	// Recommended is the run's stepsizes, with those agents' lowered to 0.95 of what that allows.
	Recommended []float64
}

// loads is [reference.Problem.ThreadScales] for stepsizes that Check has accepted.
func loads(p *reference.Problem, stepsizes []float64) []float64 {
	scales, _ := p.ThreadScales(stepsizes)
	return scales
}

// insideRule allows for a load's rounding, in a sum of one term for each agent and a few products.
func insideRule(p *reference.Problem, load float64) bool {
	return load < 1-float64(p.Agents()+4)*0x1p-52
}

func (r *Report) compareWithRule() (err error) {
	p := r.Observed
	if r.Rule.Scales, err = p.Scales(r.Stepsizes); err != nil {
		return err
	}
	r.Rule.Beyond = []int{}
	advised, greatest := p.ThreadRule(advisedShare), p.AgentStepsizes(r.Stepsizes)
	for i, load := range loads(p, r.Stepsizes) {
		inside := insideRule(p, load)
		if !inside {
			r.Rule.Beyond = append(r.Rule.Beyond, i)
		}
		for _, stepsize := range r.stepsizesOf(i) {
			if !inside {
				stepsize = advised[i] * (stepsize / greatest[i])
			}
			r.Rule.Recommended = append(r.Rule.Recommended, stepsize)
		}
	}
	return nil
}

// serial returns a problem on one thread, with no delays and rests of any bounded length.
func serial(p *reference.Problem) *reference.Problem {
	spec := withoutJitter(p)
	spec.Delays, spec.Delay, spec.OwnDelays = nil, 0, nil
	spec.Threads, spec.Gaps = 1, nil
	onOneThread, _ := reference.NewProblem(spec) // these bounds suit any problem
	return onOneThread
}

// stepsizesOf returns an agent's one stepsize, or that of each of its variables.
func (r *Report) stepsizesOf(agent int) []float64 {
	if len(r.Stepsizes) == r.Observed.Agents() {
		return r.Stepsizes[agent : agent+1]
	}
	from, to := r.Observed.Block(agent)
	return r.Stepsizes[from:to]
}
