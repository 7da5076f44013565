package properties

import (
	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/watch"
)

// A yardstick is what the room in an inequality is measured against.
type yardstick struct {
	name string
	size float64
}

func rightSide[T arith.Number[T]](right T) yardstick {
	size, _ := right.Approx()
	return yardstick{name: "the right side", size: size}
}

// noteMargin tells anyone who is watching how much room step t leaves in left ≤ right.
func noteMargin[T arith.Number[T]](r *watch.Record, t int, left, right T, unit yardstick) {
	if r == nil {
		return
	}
	// A margin is known to about rounding/size, and counts where that is a millionth or less.
	const resolution = 1e-6
	room, rounding := right.Sub(left).Approx()
	if !(rounding < resolution*unit.size) {
		return
	}
	if room <= decisive*rounding {
		r.Remark("met it with equality, but for rounding")
		return
	}
	margin := watch.Margin{Step: t, Share: room / unit.size, Of: unit.name}
	margin.Left, _ = left.Approx()
	margin.Right, _ = right.Approx()
	r.Offer(margin)
}
