package exact

import (
	"math"
	"math/big"
)

// A Sum adds up products without allocating. The zero value is empty.
type Sum struct {
	total, term big.Int
	e           int
}

// AddProduct adds a·b. It is fastest when all products end at the same binary place.
func (s *Sum) AddProduct(a, b Number) {
	if a.Sign() == 0 || b.Sign() == 0 {
		return
	}
	s.term.Mul(a.m, b.m)
	switch e := a.e + b.e; {
	case e > s.e && s.total.Sign() != 0:
		s.term.Lsh(&s.term, uint(e-s.e))
	case e != s.e:
		s.total.Lsh(&s.total, uint(max(s.e-e, 0)))
		s.e = e
	}
	s.total.Add(&s.total, &s.term)
}

// Take returns the sum and empties it.
func (s *Sum) Take() Number {
	total := Number{new(big.Int).Set(&s.total), s.e}
	s.total.SetInt64(0)
	return total
}

// Dot returns Σ a_k·b_k.
func Dot(a, b []Number) Number {
	var sum Sum
	for k := range a {
		sum.AddProduct(a[k], b[k])
	}
	return sum.Take()
}

// ProductCost is the work of adding a product of numbers with that many words to a sum.
func ProductCost(a, b int) float64 {
	const overhead, karatsuba = 30, 40
	short, long := float64(min(a, b)), float64(max(a, b))
	if short > karatsuba {
		short = karatsuba * math.Pow(short/karatsuba, 0.6)
	}
	return overhead + long*(1+short)*0.6
}

// Difference returns (x/a − y/b)·a·b.
func Difference(x []Number, a Number, y []Number, b Number) []Number {
	d := make([]Number, len(x))
	for k := range d {
		d[k] = x[k].Mul(b).Sub(y[k].Mul(a))
	}
	return d
}

// Minus returns x − y.
func Minus(x, y []Number) []Number { return Difference(x, Power(0), y, Power(0)) }
