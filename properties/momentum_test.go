package properties_test

import (
	"errors"
	"strings"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// TestMomentum holds package reference to the three main claims with momentum, alone and
// beside each other addition. Half of the problems let their agents rest.
func TestMomentum(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	claims := []suite.Property{
		{Name: "Descent", Check: properties.Descent, Pool: suite.Wide},
		{Name: "SquareSummability", Check: properties.SquareSummability, Pool: suite.Long},
		{Name: "Convergence", Check: properties.Convergence, Pool: suite.Long},
	}
	for _, partner := range []string{"momentum", "l1", "own_delay", "threads", "mean", "variable_stepsizes", "jitter"} {
		t.Run(partner, func(t *testing.T) {
			options := suite.Options{Seed: *seed, Cases: casesToPass(32), Additions: must(properties.ParseAdditions("momentum", partner))}
			for _, result := range must(suite.Run(t.Context(), properties.Subject{}, claims, options)) {
				t.Logf("%s: %v", result.Name, result)
				if result.Err != nil {
					t.Error(result.Err)
				}
			}
		})
	}
}

// withMomentum applies the rule and the constants for another β.
func withMomentum(change func(momentum float64) float64) properties.Subject {
	return respecifying(func(s *reference.Spec) {
		var changed []float64
		for _, momentum := range s.Momentum {
			changed = append(changed, change(momentum))
		}
		s.Momentum = changed
	})
}

func TestPlantedFaultsInMomentum(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	for _, fault := range []planted{
		plantedWith(t, "momentum ignored", "Lemma3"),
		plantedWith(t, "momentum after the projection", "Assumption1", "Lemma3"),
		plantedWith(t, "the unprojected step remembered", "ExactReplay"),
		plantedWith(t, "only the gradient step remembered", "Lemma3"),
		plantedWith(t, "momentum that decays in a rest", "Lemma3"),
		plantedWith(t, "momentum lost in a rest", "Lemma3"),
		plantedWith(t, "coasting in a rest", "Lemma3", "Lyapunov"),
		plantedWith(t, "dampening", "Lemma3"),
		plantedWith(t, "a moving average", "Lemma3"),
		plantedWith(t, "Nesterov's look-ahead", "Lemma3"),
		plantedWith(t, "PyTorch's Nesterov step", "Lemma3", "Lyapunov"),
		plantedWith(t, "momentum times the stepsize", "Lemma3"),
		plantedWith(t, "one momentum for all", "Lemma3", "Relabelling"),
		plantedWith(t, "a first step from zero", "Lemma3", "Descent"),
		{name: "the rule and C_i without momentum", subject: withMomentum(func(float64) float64 { return 0 }),
			caughtBy: []string{"NoAscent", "Descent", "Lyapunov", "Summability"}},
		{name: "the rule and C_i with β² for β", subject: withMomentum(func(momentum float64) float64 { return momentum * momentum }),
			caughtBy: []string{"Descent", "Lyapunov"}},
	} {
		t.Run(fault.name, func(t *testing.T) { requireCaught(t, fault, properties.Additions{Momentum: true}, 2) })
	}
}

func TestShrinkingKeepsMomentumOnlyWhereItIsNeeded(t *testing.T) {
	t.Parallel()
	cases := generate.Cases(generate.Options{MaxAgents: 3, Additions: properties.Additions{Momentum: true, Jitter: true}})
	shrunk := func(s properties.Subject) *properties.Failure {
		for k := 0; ; k++ {
			c := cases.Example(k)
			if !c.Problem.Features().Covers(feature.Momentum | feature.Jitter) {
				continue
			}
			if failure, is := errors.AsType[*properties.Failure](properties.Shrink(t.Context(), properties.Twin, s, c)); is {
				return failure
			}
		}
	}
	const either = feature.Momentum | feature.Jitter
	if failure := shrunk(solverFaults()[0].subject); failure.Case.Problem.Features()&either != 0 {
		t.Errorf("a missing projection needs neither momentum nor jitter: %v", failure)
	}
	failure := shrunk(plantedWith(t, "momentum lost in a rest").subject)
	if c := failure.Case; c.Problem.Features()&either != feature.Momentum || c.Problem.Agents() != 1 || c.Steps > 4 {
		t.Errorf("want one agent that updates, rests and updates: %v", failure)
	}
}

// ownDelayed is f(x) = ½x² with momentum 0.9 and a constant own delay of 3. It is stable up to the stepsize 0.03478.
func ownDelayed(stepsize float64) properties.Case {
	f := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{1}})), nil))
	p := must(reference.NewProblem(reference.Spec{Objective: f, OwnDelays: []int{3}, Momentum: []float64{0.9}, Jitter: new(0)}))
	schedule := must(reference.Record(p, reference.Stalest(), 1))
	return properties.Case{Steps: 2, Run: reference.Run{Problem: p, Stepsizes: []float64{stepsize}, Start: []float64{1}, Schedule: schedule}}
}

func TestAKnownThresholdWithMomentumEndsConvergence(t *testing.T) {
	if err := properties.Convergence(t.Context(), properties.Subject{}, ownDelayed(0.034)); err != nil {
		t.Error(err)
	}
	err := properties.Shrink(t.Context(), properties.Convergence, properties.Subject{}, ownDelayed(0.036))
	failure, is := errors.AsType[*properties.Failure](err)
	if !is || failure.Finding.Claim != proofs.Divergence || failure.Case.Problem.Momentum(0) != 0.9 {
		t.Errorf("want a divergence that keeps its momentum, got %v", err)
	}
}

func TestMomentumAndJitterPrint(t *testing.T) {
	c := ownDelayed(0.02)
	const agent = "γ_0 = 0.02 (0.07 of the bound), β_0 = 0.9, G_0 = 0, D^0_0 = 3 (least age 3)\n"
	if got := c.String(); !strings.Contains(got, agent) {
		t.Errorf("got\n%s", got)
	}
	if got := c.GoString(); !strings.Contains(got, "delays up to 3, least ages up to 3, momentum up to 0.9,") {
		t.Errorf("got %s", got)
	}
	err := properties.Lemma3(t.Context(), plantedWith(t, "momentum ignored").subject, c)
	if err != nil {
		t.Errorf("too short a step goes downhill all the same: %v", err)
	}
	err = properties.Lemma3(t.Context(), plantedWith(t, "a first step from zero").subject, c)
	if err == nil || !strings.Contains(err.Error(), "≤ −‖s^[i](t)‖²/γ_i + β_i ⟨s^[i](t), s'⟩/γ_i, where s' is") {
		t.Errorf("got %v", err)
	}
}

func TestRandomDrawsAreHeldOnlyToWhatEveryDrawMustKeep(t *testing.T) {
	spec := pairCase(0.5).Problem.Spec()
	spec.Gaps, spec.Draw = nil, reference.RandomDraw
	for spec.Threads = 1; spec.Threads <= 2; spec.Threads++ {
		p := must(reference.NewProblem(spec))
		for k := range 4 {
			inside := generate.Cases(generate.Options{Problem: p, Scale: 0.5}).Example(k)
			past := generate.Cases(generate.Options{Problem: p, Scale: 50}).Example(k)
			err := errors.Join(properties.Descent(t.Context(), properties.Subject{}, past), properties.Convergence(t.Context(), properties.Subject{}, inside))
			if err != nil {
				t.Error(err)
			}
			for _, check := range []properties.Check{properties.SquareSummability, properties.Convergence} {
				err := check(t.Context(), properties.Subject{}, past)
				if !errors.Is(err, properties.ErrUndecided) || !strings.Contains(err.Error(), "does not support agents drawn at random") {
					t.Errorf("past the rule: got %v", err)
				}
			}
		}
	}
}
