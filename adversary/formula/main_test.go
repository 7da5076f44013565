package formula_test

import (
	"flag"
	"testing"
)

// Go's fuzzer would otherwise spend most of its time minimising new inputs.
func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "0x"); err != nil {
		panic(err)
	}
	m.Run()
}
