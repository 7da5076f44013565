package proofs

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/stalemate/reference/jsonfile"
)

// The versions of the certificate file. The second adds proof.corrections, which a reader
// of the first would ignore, and is written only for a proof that has them.
const firstCertificateFormat, certificateFormat = 1, 2

// A certificateHeader is read first, since a newer format or kind may change any other key.
type certificateHeader struct {
	Format *int  `json:"format,omitempty"`
	Kind   *Kind `json:"kind,omitempty"`
}

type certificateJSON struct {
	Format    int              `json:"format"`
	Kind      Kind             `json:"kind"`
	Problem   jsonfile.Problem `json:"problem"`
	Stepsizes []float64        `json:"stepsizes"`
	Proof     Multipliers      `json:"proof,omitempty"` // always written, but optional
}

// IsCertificate reports whether a file is meant as a certificate and not as a
// witness: it is a JSON object with a "kind" and no "claim".
func IsCertificate(data []byte) bool {
	certificate, err := jsonfile.Decode[certificateHeader]("", data)
	if err != nil || certificate.Kind == nil {
		return false
	}
	witness, _ := jsonfile.Decode[witnessHeader]("", data) // a fault in it is no reason to doubt the kind
	return witness.Claim == nil
}

// ParseCertificate reads a certificate file, whose name is used in errors. It
// checks types, lengths and ranges, and ignores unknown keys. Whether the
// certificate holds is for [Certificate.Verify].
func ParseCertificate(name string, data []byte) (*Certificate, error) {
	c, _, err := parseCertificate(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

func parseCertificate(data []byte) (_ *Certificate, notes []string, _ error) {
	header, err := jsonfile.Decode[certificateHeader]("the certificate", data)
	if err != nil {
		return nil, nil, err
	}
	if header.Kind == nil {
		return nil, nil, errors.New(`this is not a certificate: it has no "kind"`)
	}
	if err := cmp.Or(checkFormat("certificate", header.Format, certificateFormat), header.Kind.check()); err != nil {
		return nil, nil, err
	}
	file, err := jsonfile.Decode[certificateJSON]("the certificate", data)
	if err != nil {
		return nil, nil, err
	}
	c := &Certificate{Kind: file.Kind, Problem: file.Problem.Problem, Stepsizes: file.Stepsizes, Proof: file.Proof}
	return c, file.Problem.Notes(), c.checkShapes()
}
