// Package exact is arithmetic without rounding on dyadic rationals, which
// include every float64, and linear algebra over them.
package exact

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"

	"example.com/stalemate/proofs/internal/work"
)

// A Number is an immutable m·2^e. The zero value is 0.
type Number struct {
	m *big.Int
	e int
}

// Float returns x, which must be finite.
func Float(x float64) Number {
	if x == 0 {
		return Number{}
	}
	fraction, e := math.Frexp(x)
	m := int64(fraction * (1 << 53))
	zeros := bits.TrailingZeros64(uint64(m))
	return Number{big.NewInt(m >> zeros), e - 53 + zeros}
}

// Floats returns each of xs, which must be finite.
func Floats(xs []float64) []Number {
	numbers := make([]Number, len(xs))
	for k, x := range xs {
		numbers[k] = Float(x)
	}
	return numbers
}

// Nearest returns the float64 nearest each of xs.
func Nearest(xs []Number) []float64 {
	floats := make([]float64, len(xs))
	for k, x := range xs {
		floats[k] = x.Float()
	}
	return floats
}

// ParseWholes reads whole numbers that are written in decimal.
func ParseWholes(meter *work.Meter, texts []string) ([]Number, error) {
	numbers := make([]Number, len(texts))
	for k, text := range texts {
		words := float64(len(text)) / 19
		if err := meter.Spend(10 * words * words); err != nil { // priced to keep one reading, which cannot be stopped, short
			return nil, err
		}
		m, ok := new(big.Int).SetString(text, 10)
		if !ok {
			return nil, fmt.Errorf("%.40q is not a whole number", text)
		}
		numbers[k] = Int(m)
	}
	return numbers, nil
}

// Int returns m, which must not be changed afterwards.
func Int(m *big.Int) Number { return Number{m, 0} }

// Power returns 2^e.
func Power(e int) Number { return Number{big.NewInt(1), e} }

// Sign returns −1, 0 or 1.
func (a Number) Sign() int {
	if a.m == nil {
		return 0
	}
	return a.m.Sign()
}

// Add returns a + b.
func (a Number) Add(b Number) Number {
	switch {
	case a.Sign() == 0:
		return b
	case b.Sign() == 0:
		return a
	case a.e < b.e:
		a, b = b, a
	}
	m := new(big.Int).Lsh(a.m, uint(a.e-b.e))
	return Number{m.Add(m, b.m), b.e}
}

// Sub returns a − b.
func (a Number) Sub(b Number) Number { return a.Add(b.Neg()) }

// Cmp returns the sign of a − b.
func (a Number) Cmp(b Number) int { return a.Sub(b).Sign() }

// Neg returns −a.
func (a Number) Neg() Number {
	if a.Sign() == 0 {
		return Number{}
	}
	return Number{new(big.Int).Neg(a.m), a.e}
}

// Abs returns |a|.
func (a Number) Abs() Number {
	if a.Sign() < 0 {
		return a.Neg()
	}
	return a
}

// Max returns the greater of a and b.
func (a Number) Max(b Number) Number {
	if a.Cmp(b) < 0 {
		return b
	}
	return a
}

// Mul returns a·b.
func (a Number) Mul(b Number) Number {
	if a.Sign() == 0 || b.Sign() == 0 {
		return Number{}
	}
	return Number{new(big.Int).Mul(a.m, b.m), a.e + b.e}
}

// Shift returns a·2^k.
func (a Number) Shift(k int) Number { return Number{a.m, a.e + k} }

// Scaled returns ⌊a·2^places⌋ as a new integer.
func (a Number) Scaled(places int) *big.Int {
	switch k := a.e + places; {
	case a.Sign() == 0:
		return new(big.Int)
	case k >= 0:
		return new(big.Int).Lsh(a.m, uint(k))
	default:
		return new(big.Int).Rsh(a.m, uint(-k))
	}
}

// Floor returns the greatest multiple of 2^−places that is at most a.
func (a Number) Floor(places int) Number { return Number{a.Scaled(places), -places} }

// Quo returns the greatest multiple of 2^−places that is at most a/b, for b > 0.
func (a Number) Quo(b Number, places int) Number {
	m := a.Scaled(places - b.e)
	return Number{m.Div(m, b.m), -places}
}

// Sqrt returns the greatest multiple of 2^−places that is at most √a, for a ≥ 0.
func (a Number) Sqrt(places int) Number {
	m := a.Scaled(2 * places)
	return Number{m.Sqrt(m), -places}
}

// Log2 returns the least k with |a| < 2^k, and 0 for 0.
func (a Number) Log2() int {
	if a.Sign() == 0 {
		return 0
	}
	return a.m.BitLen() + a.e
}

// Words returns the length of a in 64-bit words, on any processor.
func (a Number) Words() int {
	if a.m == nil {
		return 0
	}
	return (a.m.BitLen() + 63) / 64
}

// Float returns the float64 nearest a, which may be infinite.
func (a Number) Float() float64 {
	if a.Sign() == 0 {
		return 0
	}
	f := new(big.Float).SetInt(a.m)
	x, _ := f.SetMantExp(f, a.e).Float64()
	return x
}

// Over returns the greatest float64 that is at most a/b in size, with its sign, for b > 0.
func (a Number) Over(b Number) float64 {
	size := a.Abs().Quo(b, 64+b.Log2()-a.Log2())
	x := min(size.Float(), math.MaxFloat64)
	if Float(x).Cmp(size) > 0 {
		x = math.Nextafter(x, 0)
	}
	return float64(a.Sign()) * x
}

// Rat returns a/b as a new rational, for b ≠ 0.
func (a Number) Rat(b Number) *big.Rat {
	places := Places([]Number{a, b})
	return new(big.Rat).SetFrac(a.Scaled(places), b.Scaled(places))
}

// Places returns the least k for which every x·2^k is whole, and 0 if all are 0.
func Places(xs []Number) int {
	places, found := 0, false
	for _, x := range xs {
		if x.Sign() == 0 {
			continue
		}
		if k := -x.e - int(x.m.TrailingZeroBits()); !found || k > places {
			places, found = k, true
		}
	}
	return places
}

// Norm returns the greatest |x|.
func Norm(xs []Number) Number {
	var norm Number
	for _, x := range xs {
		norm = norm.Max(x.Abs())
	}
	return norm
}
