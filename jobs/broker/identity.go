package broker

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"errors"
	"os"
	"time"

	"github.com/ifsweep/ifsweep/internal/atomicfile"
	"github.com/ifsweep/ifsweep/internal/input"
	"github.com/ifsweep/ifsweep/jobs"
)

// An identity is what workers know a coordinator by. It must outlast a restart, since a client that is refused
// twice stops reconnecting.
type identity struct {
	Port        int    `json:"port"`
	Token       string `json:"token"`
	Certificate string `json:"certificate"`
	Key         string `json:"key"`
}

func loadIdentity(path string) (*identity, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return newIdentity()
	}
	if err != nil {
		return nil, err
	}
	id := new(identity)
	if json.Unmarshal(data, id) != nil || id.Token == "" {
		return nil, damaged(path)
	}
	return id, nil
}

func damaged(path string) error {
	return &input.Error{File: path, Err: errors.New("this is not a coordinator's key file; delete it to get new credentials")}
}

func newIdentity() (*identity, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	// Workers pin this very certificate, so an expiry or a node's wrong clock would only lock them out.
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: jobs.CertificateName}, DNSNames: []string{jobs.CertificateName},
		NotBefore: time.Unix(0, 0), NotAfter: time.Now().AddDate(100, 0, 0),
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		return nil, err
	}
	key, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		return nil, err
	}
	return &identity{
		Token:       rand.Text(),
		Certificate: string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})),
		Key:         string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})),
	}, nil
}

func (id *identity) save(path string) error {
	data, err := json.Marshal(id)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, 0o600, data)
}
