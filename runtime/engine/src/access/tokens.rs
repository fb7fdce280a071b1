//! Access tokens: signed JWTs that name an MCPTT ID (TS 33.179 annex B, RFC 7519).

use std::fmt;
use std::time::{Duration, SystemTime};

use jsonwebtoken::jwk::{AlgorithmParameters, EllipticCurve, Jwk, PublicKeyUse};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::Deserialize;

use crate::cx::Cx;
use crate::identity::Identity;
use crate::text::Text;
use crate::user::User;

/// How far the issuer's clock may be from ours, in seconds.
const CLOCK_SKEW: f64 = 30.0;
/// The size of the hash of HS256 (RFC 7518 3.2).
const MIN_SECRET: usize = 32;

/// What a token must say besides its holder and its expiry.
#[derive(Debug, Clone, Default)]
pub struct TokenDemands {
    pub issuer: Option<String>,
    pub audience: Option<String>,
    pub scope: Option<String>,
}

/// The keys that tokens are verified against. The configuration fixes the algorithm, so that a
/// token cannot choose its own.
#[derive(Clone)]
pub struct TokenKeys {
    keys: Vec<(Option<String>, DecodingKey)>,
    secret: Option<EncodingKey>,
    algorithm: Algorithm,
    validation: Validation,
    demands: TokenDemands,
}

impl fmt::Debug for TokenKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} keys for {:?}", self.keys.len(), self.algorithm)
    }
}

#[derive(Deserialize)]
struct Claims {
    mcptt_id: String,
    exp: f64,
    nbf: Option<f64>,
    scope: Option<String>,
}

#[derive(Deserialize)]
struct KeySet {
    keys: Vec<serde_json::Value>,
}

fn seconds(date: SystemTime) -> f64 {
    date.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

fn signs_with(key: &Jwk, algorithm: Algorithm) -> bool {
    use {Algorithm as A, AlgorithmParameters as P};
    let fits = match (&key.algorithm, algorithm) {
        (P::RSA(_), A::RS256 | A::RS384 | A::RS512 | A::PS256 | A::PS384 | A::PS512) => true,
        (P::EllipticCurve(key), A::ES256) => key.curve == EllipticCurve::P256,
        (P::EllipticCurve(key), A::ES384) => key.curve == EllipticCurve::P384,
        (P::OctetKeyPair(key), A::EdDSA) => key.curve == EllipticCurve::Ed25519,
        _ => false,
    };
    fits && matches!(key.common.public_key_use, None | Some(PublicKeyUse::Signature))
}

impl TokenKeys {
    /// For HS256.
    pub fn from_secret(secret: &[u8], demands: TokenDemands) -> Result<Self, String> {
        if secret.len() < MIN_SECRET {
            return Err(format!("a secret needs at least {MIN_SECRET} bytes"));
        }
        let keys = vec![(None, DecodingKey::from_secret(secret))];
        let secret = Some(EncodingKey::from_secret(secret));
        Ok(Self { secret, ..Self::new(keys, Algorithm::HS256, demands) })
    }

    /// Takes the public keys for `algorithm` from a JWK set (RFC 7517), and passes over the rest.
    pub fn from_key_set(
        json: &[u8],
        algorithm: &str,
        demands: TokenDemands,
    ) -> Result<Self, String> {
        let known = algorithm.parse::<Algorithm>().map_err(|_| {
            format!("{algorithm:?} is no algorithm; expected one such as \"RS256\" or \"ES256\"")
        })?;
        let set: KeySet =
            serde_json::from_slice(json).map_err(|error| format!("not a JWK set: {error}"))?;
        let keys = set.keys.into_iter().filter_map(|key| serde_json::from_value(key).ok());
        let keys = keys.filter(|key| signs_with(key, known)).filter_map(|key: Jwk| {
            DecodingKey::from_jwk(&key).ok().map(|ready| (key.common.key_id, ready))
        });
        let keys: Vec<_> = keys.collect();
        if keys.is_empty() {
            return Err(format!("the JWK set has no public key for {algorithm}"));
        }
        Ok(Self::new(keys, known, demands))
    }

    fn new(
        keys: Vec<(Option<String>, DecodingKey)>,
        algorithm: Algorithm,
        demands: TokenDemands,
    ) -> Self {
        let mut validation = Validation::new(algorithm);
        // The crate would read the wall clock for the times, so `verify` checks those.
        (validation.validate_exp, validation.validate_aud) = (false, demands.audience.is_some());
        validation.required_spec_claims.clear();
        if let Some(issuer) = &demands.issuer {
            validation.set_issuer(&[issuer]);
            validation.required_spec_claims.insert("iss".into());
        }
        if let Some(audience) = &demands.audience {
            validation.set_audience(&[audience]);
            validation.required_spec_claims.insert("aud".into());
        }
        Self { keys, secret: None, algorithm, validation, demands }
    }

    /// The MCPTT ID in a token that is valid at `date`.
    pub fn verify(&self, token: &str, date: SystemTime) -> Option<Identity> {
        let named = jsonwebtoken::decode_header(token).ok()?.kid;
        let mut keys =
            self.keys.iter().filter(|(id, _)| named.is_none() || id.is_none() || *id == named);
        let Claims { mcptt_id, exp, nbf, scope } = keys
            .find_map(|(_, key)| jsonwebtoken::decode(token, key, &self.validation).ok())?
            .claims;
        let now = seconds(date);
        let in_time = now < exp + CLOCK_SKEW && nbf.is_none_or(|start| start <= now + CLOCK_SKEW);
        let in_scope = self.demands.scope.as_deref().is_none_or(|wanted| {
            scope.is_some_and(|granted| granted.split(' ').any(|item| item == wanted))
        });
        Identity::parse(&mcptt_id).filter(|_| in_time && in_scope)
    }

    /// A token for a lab that has no identity server. `None` unless the key is a shared secret.
    pub fn issue(&self, user: &Identity, date: SystemTime, lasts: Duration) -> Option<String> {
        let TokenDemands { issuer, audience, scope } = &self.demands;
        let exp = seconds(date.checked_add(lasts)?) as u64;
        let mut claims = serde_json::json!({ "mcptt_id": user.as_str(), "exp": exp });
        for (name, value) in [("iss", issuer), ("aud", audience), ("scope", scope)] {
            value.iter().for_each(|value| claims[name] = value.as_str().into());
        }
        jsonwebtoken::encode(&Header::new(self.algorithm), &claims, self.secret.as_ref()?).ok()
    }
}

impl Cx {
    pub fn holder_of(&self, token: &Text) -> Option<User> {
        let date = self.date_of(Some(self.node.clock.get()))?;
        let id = self.node.access.config.borrow().tokens.as_ref()?.verify(token, date)?;
        Some(self.user_named(&id))
    }
}
