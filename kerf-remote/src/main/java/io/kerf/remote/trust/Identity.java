package io.kerf.remote.trust;

import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;

/** A private key, its certificate, and the certificate of the authority that issued that. */
public record Identity(PrivateKey key, X509Certificate certificate, X509Certificate authority) {
    public static Identity from(Pem blocks) throws GeneralSecurityException {
        return from(Certificates.privateKey(blocks), blocks);
    }

    /** For a key that is kept elsewhere. */
    public static Identity from(PrivateKey key, Pem blocks) throws GeneralSecurityException {
        X509Certificate certificate = Certificates.parse(blocks.get("CERTIFICATE", 0));
        var _ = Subject.of(certificate);
        return new Identity(key, certificate, Certificates.parse(blocks.get("CERTIFICATE", 1)));
    }

    public String toPem() {
        return Pem.encode("PRIVATE KEY", key.getEncoded()) + certificatesToPem();
    }

    public String certificatesToPem() {
        return Pem.encode("CERTIFICATE", Certificates.encode(certificate))
                + Pem.encode("CERTIFICATE", Certificates.encode(authority));
    }

    public Subject subject() {
        return Subject.of(certificate);
    }

    public String pin() {
        return Certificates.pinOf(authority);
    }

    @Override
    public String toString() {
        return subject().toString();
    }
}
