package certify

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	// drawRounds is how often the weights are fitted to the modes that limit the stepsizes.
	drawRounds = 12
	// powerSteps are the most steps of the power method in a round. It starts from the last round's mode.
	powerSteps = 300
	// drawMargin is the share of the edge to give up, since the power method errs low.
	drawMargin = 1e-3
)

// randomDrawsOffer is the edge along the rule for threads.
func (s *search) randomDrawsOffer() edge { return s.randomDrawsEdge(aim{direction: s.p.ThreadRule(1)}) }

// randomDrawsEdge returns the edge of the certificate for agents drawn at random. Its matrix is
// 2Γ⁻¹ less one that depends only on the weights, so the edge is 1 over a top eigenvalue. For
// one mode the best weights have a closed form, so they are fitted to an average of the top modes seen.
func (s *search) randomDrawsEdge(a aim) (best edge) {
	if s.p.Spec().Draw != reference.RandomDraw || s.hessian() == nil {
		return edge{}
	}
	d := newDrawn(s.p, s.hessian(), s.withMomentum(s.p.VariableStepsizes(a.direction)))
	random := rand.New(rand.NewPCG(s.options.Seed, 0))
	mode, energy := make([]float64, s.p.Dim()), make([]float64, s.p.Agents())
	for k, i := range d.owners {
		mode[k] = random.NormFloat64()
		energy[i] += d.roots[k] * d.roots[k] / float64(s.p.Dim())
	}
	steps := min(powerSteps, s.solverSteps(drawRounds*d.u.Nonzeros(), s.p.Dim()))
	for round := range drawRounds {
		if s.ctx.Err() != nil || a.goal > 0 && best.scale*(1-drawMargin) > a.goal {
			break
		}
		proof := d.fit(energy)
		scale := 1 / max(d.topEigenvalue(d.staleness(proof), mode, steps), 1/mostScale)
		if scale > best.scale {
			best = edge{kind: proofs.RandomDraws, direction: a.direction, scale: scale, margin: drawMargin, proof: proof}
		}
		share := 1 / float64(round+2)
		floats.Scale(1-share, energy)
		for k, i := range d.owners {
			energy[i] += share * (d.roots[k] * mode[k]) * (d.roots[k] * mode[k])
		}
	}
	return best
}

// mostScale keeps the stepsizes finite where every multiple of them is safe.
const mostScale = 1e6

// drawn is a problem whose agents are drawn at random. docs/theory/draws.md has the terms.
type drawn struct {
	p               *reference.Problem
	u               *reference.Matrix
	owners          []int
	roots           []float64 // √(γ/2), by variable
	alone, together float64   // p and q
}

func newDrawn(p *reference.Problem, u *reference.Matrix, stepsizes []float64) *drawn {
	d := &drawn{p: p, u: u, owners: p.Owners(p.Dim()), alone: float64(p.Threads()) / float64(p.Agents()), together: 1}
	if p.Agents() > 1 {
		d.together = float64(p.Threads()-1) / float64(p.Agents()-1)
	}
	for _, stepsize := range stepsizes {
		d.roots = append(d.roots, math.Sqrt(stepsize/2))
	}
	return d
}

// charges tells what agent i's stale reads cost each source, at W_i = 1. It returns i's longest delay.
func (d *drawn) charges(i int, v []float64, charge func(source int, amount float64)) (longest int) {
	sources, constants := d.p.Lipschitz().Row(i)
	shared := map[int]float64{}
	for e, j := range sources {
		delay := d.p.Delay(i, j)
		if _, known := shared[delay]; !known {
			for f, l := range sources {
				shared[delay] += constants[f] * v[l] * float64(min(delay, d.p.Delay(i, l)))
			}
		}
		longest = max(longest, delay)
		charge(j, d.alone*constants[e]*(d.together*shared[delay]/v[j]+(1-d.together)*constants[e]*float64(delay)))
	}
	return longest
}

// fit returns the weights that are best for steps with these energies, by agent.
func (d *drawn) fit(energy []float64) (proof proofs.Multipliers) {
	for _, e := range energy {
		proof.Weights = append(proof.Weights, math.Sqrt(e))
	}
	for i := range energy {
		others := 0.0
		longest := d.charges(i, proof.Weights, func(j int, amount float64) { others += energy[j] * amount })
		weight := 1.0
		if others > 0 {
			weight = math.Sqrt(float64(longest) * energy[i] / others)
		}
		proof.ReaderWeights = append(proof.ReaderWeights, weight)
	}
	return proof
}

func (d *drawn) staleness(proof proofs.Multipliers) []float64 {
	paid := make([]float64, d.p.Agents())
	for i, weight := range proof.ReaderWeights {
		longest := d.charges(i, proof.Weights, func(j int, amount float64) { paid[j] += weight * amount })
		paid[i] += float64(longest) / weight
	}
	return paid
}

// topEigenvalue estimates that of ½Γ^½ (qU + (1 − q)U_d + diag(staleness)) Γ^½, and leaves its mode in x.
func (d *drawn) topEigenvalue(staleness, x []float64, steps int) (eigenvalue float64) {
	image := make([]float64, len(x))
	shift := 0.0 // grows to the size of a negative eigenvalue, which would otherwise win
	for range steps {
		for k, i := range d.owners {
			sum := staleness[i] * d.roots[k] * x[k]
			columns, values := d.u.Row(k)
			for e, l := range columns {
				term := values[e] * d.roots[l] * x[l]
				if d.owners[l] != i {
					term *= d.together
				}
				sum += term
			}
			image[k] = d.roots[k] * sum
		}
		eigenvalue = floats.Dot(image, x) / floats.Dot(x, x)
		shift = max(shift, -eigenvalue)
		floats.AddScaled(image, shift, x)
		if length := floats.Norm(image, 2); length > 0 {
			floats.ScaleTo(x, 1/length, image)
		}
	}
	return eigenvalue
}
