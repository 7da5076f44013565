package arith

import "math/big"

// Exact is a rational number.
type Exact struct{ value *big.Rat }

// Rational wraps r, which must not change afterwards.
func Rational(r *big.Rat) Exact { return Exact{r} }

func (a Exact) rat() *big.Rat {
	if a.value == nil {
		return new(big.Rat)
	}
	return a.value
}

// places returns the n of a denominator 2ⁿ, or −1 for any other. Most numbers have
// such a one, and then need none of the greatest common divisors that make [big.Rat] slow.
func (a Exact) places() int {
	if d := a.value.Denom(); d.BitLen()-1 == int(d.TrailingZeroBits()) {
		return d.BitLen() - 1
	}
	return -1
}

// dyadic returns numerator/2^places in lowest terms.
func dyadic(numerator *big.Int, places int) Exact {
	if numerator.Sign() == 0 {
		return Exact{}
	}
	shared := min(numerator.TrailingZeroBits(), uint(places))
	r := new(big.Rat).SetInt(numerator.Rsh(numerator, shared))
	r.Denom().Lsh(r.Denom(), uint(places)-shared)
	return Exact{r}
}

// Sign returns −1, 0 or 1.
func (a Exact) Sign() int { return a.rat().Sign() }

// Add returns a + b.
func (a Exact) Add(b Exact) Exact {
	switch {
	case a.Sign() == 0:
		return b
	case b.Sign() == 0:
		return a
	}
	if m, n := a.places(), b.places(); min(m, n) >= 0 {
		sum := new(big.Int).Lsh(a.value.Num(), uint(max(n-m, 0)))
		return dyadic(sum.Add(sum, new(big.Int).Lsh(b.value.Num(), uint(max(m-n, 0)))), max(m, n))
	}
	return Exact{new(big.Rat).Add(a.value, b.value)}
}

// Sub returns a − b.
func (a Exact) Sub(b Exact) Exact { return a.Add(Exact{new(big.Rat).Neg(b.rat())}) }

// Mul returns a·b.
func (a Exact) Mul(b Exact) Exact {
	if a.Sign() == 0 || b.Sign() == 0 {
		return Exact{}
	}
	if m, n := a.places(), b.places(); min(m, n) >= 0 {
		return dyadic(new(big.Int).Mul(a.value.Num(), b.value.Num()), m+n)
	}
	return Exact{new(big.Rat).Mul(a.value, b.value)}
}

// Div returns a/b, for a b that is not zero.
func (a Exact) Div(b Exact) Exact { return Exact{new(big.Rat).Quo(a.rat(), b.rat())} }

// Exceeds implements [Number].
func (a Exact) Exceeds(b Exact) bool { return a.rat().Cmp(b.rat()) > 0 }

// Approx implements [Number]. The doubt is 0, since comparisons do not use the float64.
func (a Exact) Approx() (value, doubt float64) {
	value, _ = a.rat().Float64()
	return value, 0
}

func (Exact) of(v float64) Exact { return Exact{new(big.Rat).SetFloat64(v)} }

func (Exact) norm(a []Exact) Exact {
	if len(a) != 1 {
		panic("arith: an exact norm needs a vector of one entry")
	}
	return Exact{new(big.Rat).Abs(a[0].rat())}
}
