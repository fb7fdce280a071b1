<?xml version="1.0" encoding="UTF-8"?>
<!-- unit1 raises an emergency alert in the group fire, and cancels it. -->
<scenario name="alert">
  <send retrans="500"><![CDATA[
    MESSAGE sip:controlling@iwf.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:participating@mcptt.example>;tag=[pid]
    To: <sip:controlling@iwf.example>
    Call-ID: [call_id]
    CSeq: 1 MESSAGE
    Max-Forwards: 70
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Content-Type: application/vnd.3gpp.mcptt-info+xml
    Content-Length: [len]

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-request-uri><mcpttURI>sip:fire@iwf.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id><mcpttURI>sip:unit1@mcptt.example</mcpttURI></mcptt-calling-user-id>
    <alert-ind><mcpttBoolean>true</mcpttBoolean></alert-ind>
    <mcptt-client-id><mcpttString>client-1</mcpttString></mcptt-client-id>
    </mcptt-Params></mcpttinfo>
  ]]></send>
  <recv response="200"/>
  <send retrans="500"><![CDATA[
    MESSAGE sip:controlling@iwf.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:participating@mcptt.example>;tag=[pid]
    To: <sip:controlling@iwf.example>
    Call-ID: [call_id]
    CSeq: 2 MESSAGE
    Max-Forwards: 70
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Content-Type: application/vnd.3gpp.mcptt-info+xml
    Content-Length: [len]

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-request-uri><mcpttURI>sip:fire@iwf.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id><mcpttURI>sip:unit1@mcptt.example</mcpttURI></mcptt-calling-user-id>
    <alert-ind><mcpttBoolean>false</mcpttBoolean></alert-ind>
    <mcptt-client-id><mcpttString>client-1</mcpttString></mcptt-client-id>
    </mcptt-Params></mcpttinfo>
  ]]></send>
  <recv response="200"/>
</scenario>
