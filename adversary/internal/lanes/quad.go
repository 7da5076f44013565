package lanes

import "math"

// A quad is half a vector, in a form that the compiler keeps in registers.
type quad struct{ a, b, c, d float32 }

func (v *vector) low() quad  { return quad{v[0], v[1], v[2], v[3]} }
func (v *vector) high() quad { return quad{v[4], v[5], v[6], v[7]} }

func (v *vector) setLow(q quad)  { v[0], v[1], v[2], v[3] = q.a, q.b, q.c, q.d }
func (v *vector) setHigh(q quad) { v[4], v[5], v[6], v[7] = q.a, q.b, q.c, q.d }

func (q quad) plus(r quad) quad { return quad{q.a + r.a, q.b + r.b, q.c + r.c, q.d + r.d} }

func (q quad) times(r quad) quad {
	return quad{float32(q.a * r.a), float32(q.b * r.b), float32(q.c * r.c), float32(q.d * r.d)}
}

const signBit = 1 << 31

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ signBit) }

// signed returns v, negated if by is negative.
func signed(v, by float32) float32 {
	return math.Float32frombits(math.Float32bits(v) ^ math.Float32bits(by)&signBit)
}
