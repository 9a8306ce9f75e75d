apiVersion: v2
name: grantd
description: An OAuth 2.0 and OpenID Connect authorization server
type: application
version: 0.2.0
appVersion: "0.2.0"
# For the preStop sleep, which needs no shell in the image.
kubeVersion: ">=1.30.0-0"
