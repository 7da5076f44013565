//go:build race

package audit

import (
	"runtime"
	"unsafe"
)

// The race detector takes an atomic operation to order all that came before it on
// one goroutine with all that follows on another. A recorder's own would thus hide
// the races of the solver that calls it. These functions show the detector only the
// order that the recorder needs: each update is pushed before it is read back.

// unordered runs atomic operations without ordering anything for the detector.
func unordered(operations func()) {
	runtime.RaceDisable()
	operations()
	runtime.RaceEnable()
}

// release orders what this goroutine has done before any later acquire of the log.
func release(l *agentLog) { runtime.RaceReleaseMerge(unsafe.Pointer(l)) }

func acquire(l *agentLog) { runtime.RaceAcquire(unsafe.Pointer(l)) }
