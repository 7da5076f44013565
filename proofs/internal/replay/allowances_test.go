package replay

import (
	"math"
	"testing"
)

func TestAScaleIsExtremeJustOutsideTheSafeRange(t *testing.T) {
	for scale, want := range map[float64]bool{
		0x1p-200: false, math.Nextafter(0x1p-200, 0): true,
		0x1p200: false, math.Nextafter(0x1p200, math.Inf(1)): true,
		math.NaN(): true,
	} {
		if Extreme(scale) != want {
			t.Errorf("Extreme(%v) is %v", scale, !want)
		}
	}
}
