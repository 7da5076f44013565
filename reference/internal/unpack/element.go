package unpack

import (
	"encoding/binary"
	"math"
)

// An Element is a binary type of number, in NumPy's notation.
type Element struct {
	Kind byte // 'f' for floating point, 'i' for signed and 'u' for unsigned integers, 'b' for booleans
	Size int  // in bytes: 1, 2, 4 or 8
}

// decode returns the float64 nearest to each whole element of data.
func (e Element) decode(data []byte, order binary.ByteOrder) []float64 {
	values := make([]float64, len(data)/e.Size)
	for k := range values {
		var bits uint64
		switch item := data[k*e.Size:]; e.Size {
		case 1:
			bits = uint64(item[0])
		case 2:
			bits = uint64(order.Uint16(item))
		case 4:
			bits = uint64(order.Uint32(item))
		default:
			bits = order.Uint64(item)
		}
		values[k] = e.value(bits)
	}
	return values
}

func (e Element) value(bits uint64) float64 {
	switch unused := 64 - 8*e.Size; {
	case e.Kind == 'u', e.Kind == 'b':
		return float64(bits)
	case e.Kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case e.Size == 8:
		return math.Float64frombits(bits)
	case e.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return half(bits)
}

// half widens an IEEE 754 binary16 number.
func half(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
