//! Ending a pending sign-in, once and in one transaction with what it yields.

use super::steps::{consent_key, scope_to_consent_to};
use super::{Pending, gone, slot};
use crate::accounts::browser::{Browser, SignedIn};
use crate::model::event::Event;
use crate::model::flow::{AuthorizationRequest, Flow, Purpose};
use crate::model::grant::Terms;
use crate::model::{Application, Grant, GrantType};
use crate::oauth::authorize::Rejection;
use crate::oauth::authorize::response::{self, Approval, Delivery};
use crate::oauth::{Code, Error, client, device};
use crate::services::Services;
use crate::store::issuance::{self, Issuance};
use crate::store::{Db, consents, devices, grants};
use crate::texts::phrase;

pub enum Outcome {
    ToClient(Delivery),
    DeviceApproved,
    Declined,
    ToAccountPage,
}

impl Pending {
    /// For [`super::Step::Ready`], or [`super::Step::Consent`] once the person has `consented`.
    pub async fn approve(
        &self,
        services: &Services,
        browser: &Browser,
        signed_in: &SignedIn,
        consented: bool,
    ) -> Result<Outcome, Error> {
        Ok(match (&self.flow.purpose, self.application.as_deref()) {
            (Purpose::Authorize(request), Some(application)) => {
                match self.answer(services, browser, (application, request), signed_in, consented).await {
                    Ok(delivery) => Outcome::ToClient(delivery),
                    Err(error) if error.is_passing() => return Err(error),
                    Err(error) => return self.refuse(services, browser, error).await,
                }
            }
            (Purpose::Device { client_id, device, scope, resource, .. }, _) => {
                let now = services.now();
                let terms = Terms::new(
                    GrantType::DeviceCode,
                    signed_in.session.authentication.clone(),
                    scope.clone(),
                    resource.clone(),
                );
                let mut grant = Grant::new(client_id, terms, now);
                (grant.session_id, grant.expires_at) = (Some(signed_in.session.id.clone()), now + device::TTL);
                let transaction = services.db.begin().await?;
                self.close(services, browser, &transaction).await?;
                let is_in_time = devices::decide(&transaction, *device, Some(&grant.id), now).await?;
                if !is_in_time {
                    return Err(Code::ExpiredToken.saying(phrase("error-device-expired")));
                }
                grants::inserting([&grant].into_iter())?.run(&transaction).await?;
                services
                    .commit(transaction, [self.event(services, "authorized").by_user(&signed_in.user).merged()])
                    .await?;
                Outcome::DeviceApproved
            }
            _ => self.close(services, browser, &services.db).await.map(|()| Outcome::ToAccountPage)?,
        })
    }

    async fn answer(
        &self,
        services: &Services,
        browser: &Browser,
        (application, request): (&Application, &AuthorizationRequest),
        signed_in: &SignedIn,
        consented: bool,
    ) -> Result<Delivery, Error> {
        if request.response_type.carries_tokens() {
            client::require_grant_type(application, GrantType::Implicit)?;
        }
        let Approval { grant, code, token, delivery } =
            response::approve(services, application, request, signed_in, consented || application.consent).await?;
        let event = self.event(services, "authorized").by_user(&signed_in.user).merged();
        let authorization = Issuance { spend: None, new_grant: Some(grant), code, token, event: Some(event.clone()) };
        // If it needed no page, nothing else belongs in its transaction.
        if !self.is_stored && !consented {
            services.batched.issue(authorization).await?;
        } else {
            let transaction = services.db.begin().await?;
            self.close(services, browser, &transaction).await?;
            if consented && application.is_configured() {
                let key = consent_key(request, &signed_in.user);
                let earlier = consents::find(&transaction, &key).await?.unwrap_or_default();
                consents::save(&transaction, &key, &earlier.union(&scope_to_consent_to(request))).await?;
            }
            issuance::commit_alone(transaction, &authorization).await?;
        }
        if request.response_type.carries_tokens() {
            services.metrics.count_tokens(GrantType::Implicit);
        }
        services.log(&event);
        Ok(delivery)
    }

    /// The person said no.
    pub async fn decline(&self, services: &Services, browser: &Browser) -> Result<Outcome, Error> {
        match self.refuse(services, browser, Code::AccessDenied.because("The user declined the request.")).await {
            Err(error) if error.code == Code::AccessDenied => Ok(Outcome::Declined),
            outcome => outcome,
        }
    }

    /// Ends the flow with an error: for the client where it can be told, else for a page.
    pub async fn refuse(&self, services: &Services, browser: &Browser, error: Error) -> Result<Outcome, Error> {
        self.close(services, browser, &services.db).await?;
        if error.code == Code::AccessDenied {
            let user = browser.session_in(&self.organization).map(|signed_in| &signed_in.user);
            let event = self.event(services, "access_denied").and(user, Event::at_user);
            services.note_failure(event.with("reason", error.description.as_str())).await;
        }
        match (&self.flow.purpose, &self.application) {
            (Purpose::Authorize(request), Some(application)) => {
                match response::reject(services, application, &request.callback, error) {
                    Rejection::Redirect(delivery) => Ok(Outcome::ToClient(delivery)),
                    Rejection::Page(error) => Err(error),
                }
            }
            (Purpose::Device { device, .. }, _) => {
                devices::decide(&services.db, *device, None, services.now()).await?;
                Err(error)
            }
            _ => Err(error),
        }
    }

    pub async fn close(&self, services: &Services, browser: &Browser, db: &Db) -> Result<(), Error> {
        if self.is_stored {
            slot(&self.flow.id, browser).take::<Flow>(services, db).await?.ok_or_else(gone)?;
        }
        Ok(())
    }
}
