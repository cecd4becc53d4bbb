package io.kerf.keys.attest.dcap;

import java.io.IOException;
import java.security.cert.X509Certificate;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.ASN1Primitive;
import org.bouncycastle.asn1.ASN1Sequence;

/** What Intel's extension in a platform (PCK) certificate says: the kind of platform, and its patch level. */
record PlatformCertificate(byte[] fmspc, byte[] pceId, int[] components, int pceVersion) {
    private static final String EXTENSION = "1.2.840.113741.1.13.1";
    private static final String TCB = EXTENSION + ".2";

    static PlatformCertificate of(X509Certificate certificate) throws AttestationException {
        byte[] wrapped = certificate.getExtensionValue(EXTENSION);
        AttestationException.require(wrapped != null, "the platform's certificate has no SGX extension");
        try {
            ASN1Encodable top = ASN1Primitive.fromByteArray(
                    ASN1OctetString.getInstance(wrapped).getOctets());
            ASN1Encodable tcb = find(top, TCB);
            int[] components = new int[16];
            for (int i = 0; i < components.length; i++) {
                components[i] = number(tcb, TCB + "." + (i + 1));
            }
            return new PlatformCertificate(
                    octets(top, EXTENSION + ".4"), octets(top, EXTENSION + ".3"), components, number(tcb, TCB + ".17"));
        } catch (IOException | IllegalArgumentException | IllegalStateException | ArithmeticException e) {
            throw new AttestationException("the SGX extension in the platform's certificate is damaged", e);
        }
    }

    private static int number(ASN1Encodable pairs, String id) throws IOException {
        return ASN1Integer.getInstance(find(pairs, id)).intValueExact();
    }

    private static byte[] octets(ASN1Encodable pairs, String id) throws IOException {
        return ASN1OctetString.getInstance(find(pairs, id)).getOctets();
    }

    private static ASN1Encodable find(ASN1Encodable pairs, String id) throws IOException {
        for (ASN1Encodable element : ASN1Sequence.getInstance(pairs)) {
            ASN1Sequence pair = ASN1Sequence.getInstance(element);
            if (pair.size() == 2 && pair.getObjectAt(0).equals(new ASN1ObjectIdentifier(id))) {
                return pair.getObjectAt(1);
            }
        }
        throw new IOException("it lacks " + id);
    }
}
