package circle

import (
	"math"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
)

// triangle is the least ellipse round the ages (0, 0), (1, 0) and (1, 1), times a size.
func triangle(size float64) *Shape {
	return &Shape{
		Delay: 9, Radius: 0.8, Centre: []float64{2.0 / 3, 1.0 / 3}, Splits: []float64{0.75, 0.75},
		Matrix: [][]float64{{size * 4 / 9, size * 2 / 9}, {size * 2 / 9, size * 4 / 9}},
	}
}

func TestAShapeMustHoldEveryAge(t *testing.T) {
	shifted := func(k int, by float64) *Shape {
		s := triangle(1.01)
		s.Centre[k] += by
		return s
	}
	split := func(k int, to float64) *Shape {
		s := triangle(1.0001)
		s.Splits[k] = to
		return s
	}
	for name, c := range map[string]struct {
		*Shape
		holds bool
	}{
		"just larger": {triangle(1 + 1e-11), true}, "just smaller": {triangle(1 - 1e-11), false},
		"shifted a little": {shifted(0, 0.002), true}, "away from the newest": {shifted(0, 0.004), false},
		"away from the oldest": {shifted(1, -0.004), false}, "away from the middle": {shifted(1, 0.004), false},
		"first split": {split(0, 0.76), false}, "second split": {split(1, 0.74), false}, "whole split": {split(0, 1), false},
	} {
		if err := c.prove(work.NewMeter(t.Context(), 1e9)); (err == nil) != c.holds || err != nil && !strings.Contains(err.Error(), "to hold the ages") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// For steps that are a complex wave, the square of the remainder is at most φ at every age.
func TestNoAgesPassTheEnergy(t *testing.T) {
	for _, shape := range []*Shape{nil, triangle(1)} {
		closest := 0.0
		for seed := range 90 {
			delay, at := 1+seed%9, math.Exp(-4*prooftest.Rand(seed).Float64())
			centre, energy := class{delay: delay, shape: shape}.split(newArc(at, at))
			for age := range delay + 1 {
				remainder := laggedSeries(age+1).derivative(0, 4*math.Atan(at)) - 1 - centre.value.centre
				closest = max(closest, math.Pow(modulus(remainder), 2)/real(energy.value.centre))
			}
		}
		if closest > 1+1e-12 || closest < 0.99 {
			t.Errorf("%+v: a remainder took %v of the energy", shape, closest)
		}
	}
}
