#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:3000").await?;
    println!("try http://{}/price/tea,cake/10", listener.local_addr()?);
    Ok(axum::serve(listener, scheme_example_server::service()?).await?)
}
