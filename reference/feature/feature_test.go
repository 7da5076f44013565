package feature_test

import (
	"errors"
	"fmt"

	"example.com/stalemate/reference/feature"
)

func ExampleSet_Check() {
	const supported = feature.Blocks | feature.Delays | feature.Boxes
	fmt.Println(supported.Check("this proof", feature.Delays|feature.Boxes))
	err := supported.Check("this proof", feature.Delays|feature.OwnDelays|feature.Rests|feature.L1)
	fmt.Println(err, errors.Is(err, feature.ErrUnsupported))
	// Output:
	// <nil>
	// this proof does not support own delays, rests or l1 true
}
