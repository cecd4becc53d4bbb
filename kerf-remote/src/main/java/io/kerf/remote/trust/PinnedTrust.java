package io.kerf.remote.trust;

import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.function.Predicate;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/** Trusts the certificates that one authority issued directly, for some roles. Host names play no part. */
public final class PinnedTrust extends X509ExtendedTrustManager {
    /** A further test of a certificate that the authority issued for a wanted role. */
    public interface Scrutiny {
        Scrutiny NONE = _ -> null;

        @Nullable
        String objectionTo(X509Certificate certificate);
    }

    private final String pin;
    private final Predicate<String> isWantedRole;
    private final Scrutiny scrutiny;
    private volatile @Nullable String objection;

    public PinnedTrust(String pin, Predicate<String> isWantedRole) {
        this(pin, isWantedRole, Scrutiny.NONE);
    }

    public PinnedTrust(String pin, Predicate<String> isWantedRole, Scrutiny scrutiny) {
        this.scrutiny = scrutiny;
        this.pin = pin;
        this.isWantedRole = isWantedRole;
    }

    /** Why the latest peer was turned away; null if it was not. */
    public @Nullable String objection() {
        return objection;
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type) throws CertificateException {
        String found = objectionTo(chain);
        objection = found;
        if (found != null) {
            throw new CertificateException(found);
        }
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type, Socket socket) throws CertificateException {
        checkServerTrusted(chain, type);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type, SSLEngine engine) throws CertificateException {
        checkServerTrusted(chain, type);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type) throws CertificateException {
        checkServerTrusted(chain, type);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type, Socket socket) throws CertificateException {
        checkServerTrusted(chain, type);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type, SSLEngine engine) throws CertificateException {
        checkServerTrusted(chain, type);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return new X509Certificate[0];
    }

    private @Nullable String objectionTo(X509Certificate[] chain) {
        if (chain.length != 2 || !Certificates.pinOf(chain[1]).equals(pin)) {
            return "its certificate is from another authority";
        }
        try {
            chain[0].verify(chain[1].getPublicKey());
            String role = Subject.of(chain[0]).role();
            if (!isWantedRole.test(role)) {
                return "its certificate is that of a " + role;
            }
            return scrutiny.objectionTo(chain[0]);
        } catch (GeneralSecurityException | IllegalArgumentException forged) {
            return "its certificate is not signed by the authority that it names";
        }
    }
}
