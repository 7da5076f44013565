package fuzz

import (
	"math"
	"math/big"
	"testing"
)

// A precision does arithmetic with that many bits. It shares no code with package proofs.
type precision uint

type vector = []*big.Float

func (p precision) blank() *big.Float              { return new(big.Float).SetPrec(uint(p)) }
func (p precision) of(v float64) *big.Float        { return p.blank().SetFloat64(v) }
func (p precision) add(a, b *big.Float) *big.Float { return p.blank().Add(a, b) }
func (p precision) sub(a, b *big.Float) *big.Float { return p.blank().Sub(a, b) }
func (p precision) mul(a, b *big.Float) *big.Float { return p.blank().Mul(a, b) }
func (p precision) div(a, b *big.Float) *big.Float { return p.blank().Quo(a, b) }

func (p precision) power(exponent int) *big.Float { return p.blank().SetMantExp(p.of(1), exponent) }

func (p precision) vector(v []float64) vector {
	x := make(vector, len(v))
	for k := range v {
		x[k] = p.of(v[k])
	}
	return x
}

func (p precision) minus(a, b vector) vector {
	difference := make(vector, len(a))
	for k := range a {
		difference[k] = p.sub(a[k], b[k])
	}
	return difference
}

func (p precision) dot(a, b vector) *big.Float {
	sum, product := p.blank(), p.blank()
	for k := range a {
		if a[k].Sign() != 0 && b[k].Sign() != 0 {
			sum = p.add(sum, product.Mul(a[k], b[k]))
		}
	}
	return sum
}

// log2 returns about log₂ of the largest entry in size, and −Inf for zero.
func log2(v ...*big.Float) float64 {
	largest := math.Inf(-1)
	for _, entry := range v {
		var mantissa big.Float
		exponent := entry.MantExp(&mantissa)
		fraction, _ := mantissa.Float64()
		largest = max(largest, float64(exponent)+math.Log2(math.Abs(fraction)))
	}
	return largest
}

// A matrix is stored by columns.
type matrix []vector

func (m matrix) row(i int) vector {
	row := make(vector, len(m))
	for j := range m {
		row[j] = m[j][i]
	}
	return row
}

func (p precision) apply(m matrix, v vector) vector {
	product := make(vector, len(m[0]))
	for i := range product {
		product[i] = p.dot(m.row(i), v)
	}
	return product
}

func (p precision) compose(a, b matrix) matrix {
	product := make(matrix, len(b))
	for j := range b {
		product[j] = p.apply(a, b[j])
	}
	return product
}

// leastSquares returns the shortest d that minimises ‖md − v‖, through a ridge of 2^(−p/2).
func (p precision) leastSquares(m matrix, v vector) vector {
	n := len(m)
	rows := make([]vector, n)
	for i := range rows {
		for j := range m {
			rows[i] = append(rows[i], p.dot(m[i], m[j]))
		}
		rows[i][i] = p.add(rows[i][i], p.power(-int(p)/2))
		rows[i] = append(rows[i], p.dot(m[i], v))
	}
	for k := range rows {
		for i := range rows {
			factor := p.div(rows[i][k], rows[k][k])
			for j := k; j <= n && i != k; j++ {
				rows[i][j] = p.sub(rows[i][j], p.mul(factor, rows[k][j]))
			}
		}
	}
	d := make(vector, n)
	for k := range d {
		d[k] = p.div(rows[k][n], rows[k][k])
	}
	return d
}

// exp halves its argument until a short series will do, and squares the sum back.
// The argument is held within ±2²⁰, past which a loss is straight at any precision used here.
func (p precision) exp(x *big.Float) *big.Float {
	const halvings, largest = 52, 1 << 20
	if log2(x) > math.Log2(largest) {
		x = p.of(float64(x.Sign() * largest))
	}
	wide := p + 2*halvings
	small, sum, term := wide.mul(x, wide.power(-halvings)), wide.of(1), wide.of(1)
	for k := 1.0; log2(term) > -float64(wide); k++ {
		term = wide.div(wide.mul(term, small), wide.of(k))
		sum = wide.add(sum, term)
	}
	for range halvings {
		sum = wide.mul(sum, sum)
	}
	return p.blank().Set(sum)
}

// log refines a float64 by Halley's method, which triples the right digits each time.
func (p precision) log(x *big.Float) *big.Float {
	y := p.of(log2(x) * math.Ln2)
	for right := 32; right < int(p); right *= 3 {
		e := p.exp(y)
		y = p.add(y, p.mul(p.of(2), p.div(p.sub(x, e), p.add(x, e))))
	}
	return y
}

// softplus returns log(1 + exp(x)).
func (p precision) softplus(x *big.Float) *big.Float {
	if x.Sign() > 0 {
		return p.add(x, p.softplus(p.blank().Neg(x)))
	}
	return p.log(p.add(p.of(1), p.exp(x)))
}

func TestExpAndLog(t *testing.T) {
	const bits precision = 1024
	for _, x := range []float64{-700, -1, 0, 1e-9, 0.3, 40} {
		e := bits.exp(bits.of(x))
		if rough, _ := e.Float64(); math.Abs(rough/math.Exp(x)-1) > 1e-15 || log2(bits.sub(bits.log(e), bits.of(x))) > -1000 {
			t.Errorf("exp(%v) is %v, whose log is %v", x, rough, bits.log(e))
		}
	}
	if sum := bits.mul(bits.exp(bits.of(0.5)), bits.exp(bits.of(-3))); log2(bits.sub(sum, bits.exp(bits.of(-2.5)))) > -1000 {
		t.Error("exp does not turn a sum into a product")
	}
}
