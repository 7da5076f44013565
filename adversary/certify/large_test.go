package certify_test

import (
	"slices"
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
)

// A banded problem that is tuned whole is proved safe to about 1.9, at any size that allows that.
func TestALargeProblemIsTunedOnAPatchAndAnswersEarly(t *testing.T) {
	var proved []float64
	options := certify.Options{Effort: 0.4, SkipDescent: true, Proved: func(scale, _ float64) { proved = append(proved, scale) }}
	got, _ := largestSafe(t, fixture.Banded(1200), options)
	if got.Scale < 0.9*1.9 {
		t.Errorf("proved %v, want within 10%% of 1.9", got.Scale)
	}
	if !slices.ContainsFunc(proved, func(scale float64) bool { return scale > 1.4 && scale < got.Scale }) {
		t.Errorf("proved %v in turn, with no early answer", proved)
	}
}
