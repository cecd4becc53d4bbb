package io.kerf.keys.attest.standin;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.Signature;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Collection;
import java.util.Date;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERBitString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.ExtensionsGenerator;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.asn1.x509.V2TBSCertListGenerator;
import org.bouncycastle.asn1.x509.V3TBSCertificateGenerator;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;

/** A P-256 key with its certificate and the chain above it, in PEM. */
public record Issuer(X500Name name, KeyPair keys, BigInteger serial, Instant issued, String chain) {
    static final String SGX_EXTENSION = "1.2.840.113741.1.13.1";

    private static final AlgorithmIdentifier ECDSA = new AlgorithmIdentifier(X9ObjectIdentifiers.ecdsa_with_SHA256);

    static Issuer root(String name, Instant issued) {
        var self = new Issuer(new X500Name("CN=" + name), newKeys(), BigInteger.ONE, issued, "");
        return self.certify(self.name, self.keys, true, null);
    }

    public Issuer issue(String name, boolean isAuthority) {
        return certify(new X500Name("CN=" + name), newKeys(), isAuthority, null);
    }

    Issuer certify(X500Name subject, KeyPair subjectKeys, boolean isAuthority, ASN1Encodable sgxExtension) {
        var number = new BigInteger(100, new SecureRandom());
        var extensions = new ExtensionsGenerator();
        int usage = isAuthority ? KeyUsage.keyCertSign | KeyUsage.cRLSign : KeyUsage.digitalSignature;
        extensions.addExtension(Extension.keyUsage, true, der(new KeyUsage(usage)));
        extensions.addExtension(Extension.basicConstraints, true, der(new BasicConstraints(isAuthority)));
        if (sgxExtension != null) {
            extensions.addExtension(new ASN1ObjectIdentifier(SGX_EXTENSION), false, der(sgxExtension));
        }
        var body = new V3TBSCertificateGenerator();
        body.setSerialNumber(new ASN1Integer(number));
        body.setSignature(ECDSA);
        body.setIssuer(name);
        body.setSubject(subject);
        body.setStartDate(time(issued));
        body.setEndDate(time(issued.plus(Duration.ofDays(3650))));
        body.setSubjectPublicKeyInfo(
                SubjectPublicKeyInfo.getInstance(subjectKeys.getPublic().getEncoded()));
        body.setExtensions(extensions.generate());
        String base64 =
                Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(signed(body.generateTBSCertificate()));
        String pem = "-----BEGIN CERTIFICATE-----\n" + base64 + "\n-----END CERTIFICATE-----\n";
        return new Issuer(subject, subjectKeys, number, issued, pem + chain);
    }

    public byte[] revocationList(Collection<Issuer> revoked, Instant from, Instant until) {
        var body = new V2TBSCertListGenerator();
        body.setSignature(ECDSA);
        body.setIssuer(name);
        body.setThisUpdate(time(from));
        body.setNextUpdate(time(until));
        revoked.forEach(one -> body.addCRLEntry(new ASN1Integer(one.serial), time(from), CRLReason.keyCompromise));
        return signed(body.generateTBSCertList());
    }

    static KeyPair newKeys() {
        try {
            var generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** As the two numbers side by side. */
    static byte[] signRaw(KeyPair keys, byte[] message) {
        return sign("SHA256withECDSAinP1363Format", keys, message);
    }

    private byte[] signed(ASN1Encodable body) {
        var signature = new DERBitString(sign("SHA256withECDSA", keys, der(body)));
        return der(new DERSequence(new ASN1Encodable[] {body, ECDSA, signature}));
    }

    private static byte[] sign(String algorithm, KeyPair keys, byte[] message) {
        try {
            var signature = Signature.getInstance(algorithm);
            signature.initSign(keys.getPrivate());
            signature.update(message);
            return signature.sign();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static byte[] der(ASN1Encodable value) {
        try {
            return value.toASN1Primitive().getEncoded("DER");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Time time(Instant instant) {
        return new Time(Date.from(instant));
    }
}
