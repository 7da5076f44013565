package replay

// Allowances for bounds that are computed in float64.
const (
	// TwoRoundoffs·k bounds the relative error of k operations, fused or not, and of computing that bound.
	TwoRoundoffs = 0x1p-52
	// Inflation covers the rounding of a sum of up to 2^30 nonnegative products.
	Inflation = 1 + 0x1p-20
	// Negligible exceeds all that a step can lose to underflow, while no scale
	// is [Extreme]. Its square does not underflow.
	Negligible = 0x1p-300
	safeRange  = 0x1p200
)

// Roundings bounds the error of x − γ·Σ Q_ij·x_j with that many terms, relative
// to the sum of their sizes. It allows for a Q and an x that were rounded.
func Roundings(terms int) float64 { return float64(terms+8) * TwoRoundoffs }

// Extreme reports whether a positive scale is too far from 1 for these allowances, or is NaN.
func Extreme(scale float64) bool { return !(scale >= 1/safeRange && scale <= safeRange) }
